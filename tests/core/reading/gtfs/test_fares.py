import pytest

from transit_designer.core.reading.gtfs.fares import read_currency
from transit_designer.tests.core.today.operator_town import A, both_ways, every, write_feed


@pytest.mark.parametrize(
    ("name", "text", "currency"),
    [
        ("fare_attributes", "fare_id,currency_type\na,chf\nb,EUR\nc,CHF", "CHF"),
        ("fare_products", "fare_product_id,currency\na,CAD", "CAD"),
        ("fare_attributes", "fare_id,currency_type\na,<b>", ""),
        ("fare_attributes", "fare_id,price\na,2", ""),
    ],
)
def test_the_currency_is_the_commonest_of_the_fares(tmp_path, name, text, currency):
    feed = write_feed(tmp_path / "feed", both_ways("1", A, every(60)))
    (feed / f"{name}.txt").write_text(text)
    assert read_currency(feed) == currency
