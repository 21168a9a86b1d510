import json

import pytest
from qgis.PyQt.QtWidgets import (
    QAbstractSpinBox,
    QCheckBox,
    QComboBox,
    QLabel,
    QLineEdit,
    QPushButton,
)

from transit_designer.core.model.settings import Settings
from transit_designer.core.model.specs import specs
from transit_designer.core.model.vehicle import BATTERY, DIESEL
from transit_designer.tests.ui.driving import ask, choose, click, error_of, go_to, type_in


@pytest.fixture
def form(dock):
    for section in (*dock.service.sections.values(), *dock.limits.sections.values()):
        section.set_open(True)
    return go_to(dock, dock.service)


def test_every_field_has_a_tooltip_and_shows_its_unit(dock, form):
    assert not form.editors.keys() & dock.limits.editors.keys()
    editors = form.editors | dock.limits.editors
    assert set(editors) == set(specs(Settings)) - {
        "max_routes",
        "vehicles",
        "periods",
        "set_aside_routes",
        "background_routes",
    }
    for editor in [*editors.values(), *form.vehicles.editors.values()]:
        texts = [box.text() for box in editor.findChildren((QAbstractSpinBox, QLabel))]
        assert editor.spec.unit in " ".join(texts), editor.spec.label
    for widget in dock.findChildren(
        (QAbstractSpinBox, QCheckBox, QComboBox, QLineEdit, QPushButton)
    ):
        is_part = isinstance(widget.parent(), QAbstractSpinBox) or widget.window() is not dock
        assert is_part or widget.toolTip(), widget


def test_each_kind_of_setting_can_be_entered(dock, form):
    assert not form.editors["speed_kmh"].isVisible()
    choose(form.editors["running_times"].inputs[0], "One running speed")
    assert form.editors["speed_kmh"].isVisible() and not form.editors["service_hours"].isVisible()
    type_in(form.editors["speed_kmh"].inputs[0], "17.25")
    type_in(form.editors["headway_choices_min"].inputs[0], "20, 7.5 10")
    type_in(form.editors["road_classes"].inputs[0], "8, 9=path")
    click(dock, dock.limits.editors["line_count"].switch)
    assert dock.state.choices.settings.line_count == (3, 30)
    type_in(dock.limits.editors["line_count"].inputs[0], "60")
    for _ in ("set", "no limit"):
        click(dock, dock.limits.editors["max_detour"].switch)
    click(dock, dock.limits.editors["nested_lines"].inputs[0])
    choose(form.editors["method"].inputs[0], "As in the paper")
    assert dock.state.choices.settings == Settings(
        running_times="speed",
        speed_kmh=17.25,
        headway_choices_min=(7.5, 10, 20),
        road_classes="8, 9=path",
        line_count=(60, 60),
        max_detour=None,
        nested_lines=True,
        method="paper",
    )


def test_a_default_value_can_be_set_and_left_to_adapt_again(dock, form):
    editor, choices = form.editors["max_headway_min"], dock.state.choices

    def shown():
        is_set = not choices.settings.is_default("max_headway_min")
        assert editor.switch.isChecked() == is_set
        return editor.inputs[0].text(), is_set

    assert shown() == ("30 min (auto)", False)
    click(dock, editor.switch)
    assert shown() == ("30 min", True)
    type_in(editor.inputs[0], "20")
    click(dock, editor.switch)
    assert shown() == ("30 min (auto)", False) and choices.settings == Settings()
    type_in(editor.inputs[0], "30")
    assert shown() == ("30 min", True)


def test_a_limit_on_lines_is_set_then_off_then_automatic(dock, form):
    for expected in ({"line_km": [2, 30]}, {"line_km": None}, {}):
        click(dock, dock.limits.editors["line_km"].switch)
        assert dock.state.choices.settings == Settings.from_dict(expected)
    dock.state.choices.set("preset", "paper")
    for expected in ((2, 30), None, (2, 30)):
        click(dock, dock.limits.editors["line_km"].switch)
        assert dock.state.choices.settings.line_km == expected


def test_a_refused_value_is_named_and_taken_back(dock, form):
    edit = form.editors["headway_choices_min"].inputs[0]
    before = edit.text()
    type_in(edit, "10; often")
    assert "Headway choices" in error_of(dock)
    assert (edit.text(), dock.state.choices.settings) == (before, Settings())


def test_a_preset_leaves_the_other_settings_alone(dock, form):
    type_in(form.editors["seconds"].inputs[0], "5")
    choose(form.editors["preset"].inputs[0], "As in the paper")
    assert dock.state.choices.settings == Settings.from_dict({"preset": "paper", "seconds": 5})
    choose(form.editors["preset"].inputs[0], "One speed, one flat day")
    assert dock.state.choices.settings == Settings.from_dict({"preset": "city", "seconds": 5})
    choose(form.editors["preset"].inputs[0], "Follow the timetable")
    assert dock.state.choices.settings == Settings(seconds=5)


def test_vehicles_come_from_presets_marked_as_placeholders(dock, form):
    vehicles = form.vehicles
    vehicles.add.menu().actions()[1].trigger()
    assert dock.state.choices.settings.vehicles == (DIESEL, BATTERY)
    assert vehicles.types.currentText() == "battery (placeholder)"
    type_in(vehicles.editors["name"].inputs[0], "diesel")
    assert "Two vehicles" in error_of(dock)
    type_in(vehicles.editors["daily_cost"].inputs[0], "310")
    choose(vehicles.types, "diesel (placeholder)")
    click(dock, vehicles.remove)
    assert [(x.name, x.daily_cost) for x in dock.state.choices.settings.vehicles] == [
        ("battery", 310)
    ]
    assert not vehicles.placeholders.isVisible() and not vehicles.remove.isEnabled()


def test_settings_go_to_a_file_and_come_back_exactly(dock, form, answers, tmp_path):
    mine = Settings(seed=2**60 + 1, energy_price=0.1234567890123, max_cost=9000)
    dock.state.choices.set_settings(mine)
    answers.path = tmp_path / "mine.json"
    click(dock, form.save)
    assert Settings.from_dict(json.loads(answers.path.read_text())) == mine
    click(dock, form.reset)
    assert dock.state.choices.settings == Settings()
    click(dock, form.load)
    assert dock.state.choices.settings == mine
    assert dock.limits.editors["max_cost"].inputs[0].text() == "9000 per day"


def test_a_samples_short_search_and_demand_end_with_the_sample(dock, project):
    click(dock, dock.samples.town)
    click(dock, dock.samples.town)
    assert (project.count(), dock.questions.seconds.value()) == (4, 10)
    for role in ("stops", "roads"):
        choose(dock.data.pickers[role].combo, "(the feed's own)")
    sources = dock.state.choices.sources
    assert (sources.demand_from, sources.trips, dock.questions.seconds.value()) == (
        "stops",
        None,
        60,
    )


@pytest.mark.parametrize("name", ["max_cost", "max_passenger_hours", "max_trip_min", "evaluations"])
def test_a_ticked_limit_stays_unset_until_it_is_typed(dock, form, name):
    editor = (form.editors | dock.limits.editors)[name]
    click(dock, editor.switch)
    assert dock.state.choices.settings == Settings()
    assert editor.inputs[0].isVisible() and editor.inputs[0].text() == "type a value"
    type_in(editor.inputs[0], "90")
    for expected in (90, None, 90):
        assert getattr(dock.state.choices.settings, name) == expected
        click(dock, editor.switch)


def test_a_ticked_budget_starts_at_the_cost_of_the_network(dock, form):
    click(dock, dock.samples.paper)
    ask(dock, "today")
    dock.state.choices.set("max_cost", None)
    click(dock, dock.limits.editors["max_cost"].switch)
    assert dock.state.choices.settings.max_cost == 22901
