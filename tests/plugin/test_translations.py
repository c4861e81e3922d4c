import struct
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


def _compiled(source, translation):
    """A .qm file of one message: its magic number, then blocks of hashes and of messages."""
    hashed = 0
    for byte in source.encode():
        hashed = (hashed << 4) + byte
        hashed = (hashed ^ ((hashed & 0xF0000000) >> 24)) & 0x0FFFFFFF

    def block(tag, content):
        return struct.pack(">BI", tag, len(content)) + content

    message = block(3, translation.encode("utf-16-be")) + block(7, b"Underfoot") + b"\1"
    magic = bytes.fromhex("3cb86418caef9c95cd211cbf60a1bddd")
    return magic + block(0x42, struct.pack(">II", hashed, 0)) + block(0x69, message)


def test_the_translation_into_the_language_of_qgis_is_loaded(qgis, tmp_path, monkeypatch):
    from headless import start_qgis

    from underfoot.plugin import language

    application, plugin = start_qgis()
    name = f"underfoot_{application.locale().split('_')[0]}.qm"
    (tmp_path / name).write_bytes(_compiled("Report", "Jelentés"))
    labels = []
    for folder in (tmp_path, language.TRANSLATIONS):
        monkeypatch.setattr(language, "TRANSLATIONS", folder)
        plugin.unload()
        plugin.initGui()
        report = qgis.algorithmById("underfoot:gridpoints").parameterDefinition("REPORT")
        labels.append(report.description())
    assert labels == ["Jelentés", "Report"]
