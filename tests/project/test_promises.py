def test_nothing_recorded_has_changed(qgis):
    import interface

    recorded = set(interface.RECORD.read_text(encoding="utf-8").splitlines())
    assert not recorded - interface.facts(), "this would break users' models or scripts"
    assert not interface.facts() - recorded, "run `make reference` to record what is new"


def test_the_reference_is_current(qgis):
    import reference

    assert reference.PAGE.read_text(encoding="utf-8") == reference.page(), "run `make reference`"
