"""Writes docs/reference/settings.md from the settings' own Specs: `make settings-page`."""

import json
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ..core.model.periods import USUAL_PERIODS, PeriodSetting
from ..core.model.settings import Settings
from ..core.model.specs import Spec, specs
from ..core.model.vehicle import PAPER_BUS, PLACEHOLDER_NOTE, PRESETS, Vehicle

PAGE = Path(__file__).resolve().parents[1] / "docs" / "reference" / "settings.md"
_INTRODUCTION = """\
# Settings

<!-- Made from core/model by `make settings-page`. -->

The dock, Processing and the command line share one JSON file of settings:

```json
{"layover_min": 6, "vehicles": [{"name": "midibus", "capacity": 50, "hourly_cost": 30}]}
```

A vehicle takes the [defaults](#each-vehicle) for the keys that it leaves out, whatever its name.
The default `hourly_cost` is 0, so give one, or the costs leave out drivers and a warning says so.

Every key is optional. An unknown key or a value out of range is an error that names it. `null`
leaves a setting unset. [The model](../how-it-works/model.md) says how each enters the figures.

The defaults are those of `"preset": "operator"`. `"city"` and `"paper"` change them to those in
their columns, and other keys still override them. A key that is set always has an effect:

| Setting this | Also sets, unless you do | |
|---|---|---|
| `speed_kmh` | `"running_times": "speed"` | One speed everywhere |
| `service_hours` | `"periods": []` | One flat day |
| `max_wait_min`, with no preset | `"long_wait_factor": 0` | No wait counts as more |
| `backups_per_line`, with no preset | `"spare_share": null` | Each line keeps its own spares |

## Settings that adapt

These adapt until you set them. Once you give one, it holds, even at its default value.

| Setting | Until you set it |
|---|---|
| `max_headway_min` | Lines may be as rare as today's |
| `layover_min` | It is learnt from the blocks of today's feed |
| `line_km`, `max_detour`, `max_u_turns_per_10km` | They bind only new lines, and may be lifted |
| `seconds` | `improve` may take longer, to finish its steps |

The dock marks such a value "(auto)". Tick it or type a value to set it, and clear the tick to let
it adapt again. The three limits on lines adapt at a half tick, and with no tick there is no limit.

A saved file lists every key, so there a default value counts as set only if the key `set` names it,
as in `"set": ["max_headway_min"]`. The dock and `result.json` write that key where it is needed.
"""
_TITLES = {
    "paper": "The paper's method",
    "access": "Whom it serves",
    "sensitivity": "How sure the gain is",
}


def page() -> str:
    defaults = Settings().to_dict()
    others = [Settings.from_dict({"preset": name}).to_dict() for name in ("city", "paper")]
    text = [_INTRODUCTION]
    for group in dict.fromkeys(spec.group for spec in specs(Settings).values()):
        rows = [
            [
                *_described(name, spec, defaults),
                *("" if own[name] == defaults[name] else _value(own[name]) for own in others),
            ]
            for name, spec in specs(Settings).items()
            if spec.group == group
        ]
        header = ["Key", "Meaning", "Values", "Default", "City", "Paper"]
        text += [f"## {_TITLES.get(group, group.capitalize())}\n", _table(header, rows)]

    blank = asdict(PeriodSetting())
    rows = [_described(name, spec, blank) for name, spec in specs(PeriodSetting).items()]
    text += ["## Each period\n", _table(["Key", "Meaning", "Values", "If left out"], rows)]
    usual = ", ".join(f"{item.name} {item.start} to {item.end}" for item in USUAL_PERIODS)
    text.append(f"The usual periods are {usual}.\n")
    rows = [_described(name, spec, asdict(Vehicle())) for name, spec in specs(Vehicle).items()]
    text += ["## Each vehicle\n", _table(["Key", "Meaning", "Values", "If left out"], rows)]
    presets = [asdict(vehicle) for vehicle in (*PRESETS, PAPER_BUS)]
    header, *rows = ([f"`{key}`", *(_value(v[key]) for v in presets)] for key in specs(Vehicle))
    return "\n".join([*text, f"## Vehicle presets\n\n{PLACEHOLDER_NOTE}\n", _table(header, rows)])


def _described(name: str, spec: Spec, defaults: Mapping[str, Any]) -> list[str]:
    return [f"`{name}`", f"**{spec.label}.** {spec.help}", _allowed(spec), _value(defaults[name])]


def _allowed(spec: Spec) -> str:
    upper = "or more" if spec.most >= 1e9 else f"to {spec.most:,g}"
    span = "above 0" if 0 < spec.least < 1e-3 else f"{spec.least:g} {upper}"
    span += f" ({spec.unit})" if spec.unit else ""
    allowed = {
        "flag": "true, false",
        "text": "text",
        "choice": ", ".join(f'"{choice}"' for choice in spec.choices),
        "vehicles": "a list of [vehicles](#each-vehicle)",
        "periods": "a list of [periods](#each-period)",
        "texts": "a list of names",
        "numbers": f"a list, each {span}",
        "range": f"[least, most], each {span}",
        "integer range": f"[least, most], each whole, {span}",
        "integer": f"whole, {span}",
        "number": span,
    }[spec.kind]
    return f"{allowed}; or null" if spec.optional else allowed


def _value(value: Any) -> str:
    if isinstance(value, dict):
        return str(value["name"])
    if isinstance(value, list):
        return f"[{', '.join(map(_value, value))}]"
    return f"{value:g}" if isinstance(value, float) else json.dumps(value)


def _table(header: list[str], rows: list[list[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in (header, ["---"] * len(header), *rows))


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
