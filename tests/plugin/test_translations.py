from xml.etree import ElementTree


def test_every_text_of_the_dialogs_is_translated(qgis):
    import translations

    texts = translations.shown_texts(lambda text: f"«{text}»")
    assert len(texts) > 1000
    assert not [text for text in texts if not (text.startswith("«") and text.endswith("»"))]


def test_the_file_for_translators_has_them_all(qgis, tmp_path):
    import translations

    translations.write(tmp_path / "underfoot.ts")
    (context,) = ElementTree.parse(tmp_path / "underfoot.ts").getroot()
    sources = [source.text for source in context.iter("source")]
    assert context.findtext("name") == "Underfoot"
    assert len(sources) == len(set(sources))
    assert {"Density (kg/m³)", "Reduced stations", *translations.shown_texts(str)} <= set(sources)
