"""Vehicle types, and presets to start from."""

from collections.abc import Iterable
from dataclasses import dataclass

from .specs import check_fields, setting


@dataclass(frozen=True)
class Vehicle:
    """One type of bus (the index k of Eq. 2-5, 7 and 8)."""

    name: str = setting("bus", "Name", "What tables call this type.", kind="text")
    capacity: float = setting(
        80, "Capacity", "Seated and standing places.", unit="passengers", least=1, most=1e9
    )
    energy_capacity: float = setting(
        3000, "Tank or battery", "Energy on board when full.", unit="kWh", least=0.001
    )
    energy_per_km: float = setting(
        4.2, "Energy use", "Energy used in service.", unit="kWh/km", least=1e-6, most=1e6
    )
    usable_share: float = setting(
        0.9,
        "Usable share",
        "The part of a full tank or battery that may be used.",
        unit="of 1",
        least=0.01,
        most=1,
    )
    preparation_hours: float = setting(
        0.25, "Refuelling time", "Time out of service to refuel or charge.", unit="h", most=24
    )
    daily_cost: float = setting(
        150,
        "Daily cost",
        "Owning and maintaining one bus in service.",
        unit="per day",
        is_money=True,
    )
    hourly_cost: float = setting(
        0,
        "Driver cost",
        "The cost of an hour in service, layover included.",
        unit="per hour",
        is_money=True,
    )
    backups_per_line: int = setting(
        1,
        "Backups",
        "Spare buses kept by each line that uses this type, where spares are not a share.",
        kind="integer",
        unit="buses/line",
        most=1000,
    )
    backup_daily_cost: float = setting(
        60, "Backup cost", "Keeping one spare bus.", unit="per day", is_money=True
    )
    co2_per_kwh: float = setting(
        0.26,
        "Carbon dioxide",
        "Emitted for each kWh used. The default is diesel's; for a battery, give your grid's.",
        unit="kg/kWh",
        most=100,
    )

    def __post_init__(self) -> None:
        check_fields(self)

    @property
    def range_km(self) -> float:
        """The longest round trip that Eq. 5 allows."""
        return self.energy_capacity * self.usable_share / self.energy_per_km


def missing_driver_costs(vehicles: Iterable[Vehicle]) -> list[str]:
    """A warning for each type whose driver costs nothing, as where a file leaves the key out."""
    return [
        f"The vehicle '{vehicle.name}' has no driver cost, so its costs leave out wages. Give it "
        "an 'hourly_cost': a vehicle in a settings file takes nothing from a preset of its name."
        for vehicle in vehicles
        if not vehicle.hourly_cost and vehicle != PAPER_BUS
    ]


PLACEHOLDER_NOTE = (
    "The prices of the vehicle presets are placeholders in no particular currency. "
    "Enter your own before quoting a cost."
)

DIESEL = Vehicle(name="diesel", hourly_cost=30)
BATTERY = Vehicle(
    name="battery",
    capacity=75,
    energy_capacity=400,
    energy_per_km=1.3,
    usable_share=0.8,
    preparation_hours=3,
    daily_cost=220,
    hourly_cost=30,
    backup_daily_cost=110,
    co2_per_kwh=0.25,
)
ARTICULATED = Vehicle(
    name="articulated",
    capacity=130,
    energy_capacity=3600,
    energy_per_km=5.8,
    daily_cost=220,
    hourly_cost=30,
    backup_daily_cost=90,
)
PRESETS = (DIESEL, BATTERY, ARTICULATED)

# Table 4 of the paper, which gives no prices.
PAPER_BUS = Vehicle(
    name="electric-40",
    capacity=40,
    energy_capacity=100,
    energy_per_km=1,
    preparation_hours=2.5,
    daily_cost=100,
    backup_daily_cost=40,
)
