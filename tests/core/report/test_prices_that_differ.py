"""That visitors paid different prices leads the report, though no input explains it."""

import pytest
from report_fixtures import Report, said


def table(path, factor):
    rows = [
        f"r{account},{turn},p{k},${(10 + k) * factor(account, k):.2f}"
        for account in range(16)
        for turn in (1, 2, 3)
        for k in range(4)
    ]
    path.write_text("\n".join(["account,round,output,price", *rows]), encoding="utf-8")
    return path


def test_a_hidden_bucket_leads_every_form_of_the_result(tmp_path):
    data = table(tmp_path / "shop.csv", lambda account, k: 1.12 if account % 2 and k else 1)
    told = "Visitors paid different prices for 3 of 4 products, up to 12.0% apart. The same 8 of 16 paid more"
    cost = "In round 3, the same 4 products came to 46.00 USD for the visitor who paid least, and 50.32 USD"
    report = Report(data, tmp_path / "report.html")
    for words in (said("analyze", data), report.text("#summary")):
        assert told in words
        assert cost in words
    assert report.text("h1").endswith("visitors paid different prices for 3 of 4 products")
    assert "The same visitors kept paying more." in said("explain", data, "p1")
    extra = [float(row["above_cheapest"]) for row in report.numbers("#summary")]
    assert sorted(extra) == pytest.approx([0] * 72 + [0.12] * 72)


def test_one_price_for_all_claims_nothing_about_other_visitors(tmp_path):
    report = Report(table(tmp_path / "shop.csv", lambda *_: 1), tmp_path / "report.html")
    assert report.text("h1").endswith("16 visitors were shown the same price at the same time for 4 products")
    assert "Prices may still differ for other products" in report.text("#summary")


def test_a_baskets_total_is_not_counted_among_the_products(tmp_path):
    data = table(tmp_path / "shop.csv", lambda account, k: 1 + account % 2 * (0.1, 0, 0, 0.3)[k])
    header, *rows = data.read_text(encoding="utf-8").splitlines()
    rows = [f"{row},{'total' if ',p3,' in row else 'product'}" for row in rows]
    data.write_text("\n".join([f"{header},kind", *rows]), encoding="utf-8")
    printed = said("analyze", data)
    assert "different prices for 1 of 3 products, up to 10.0% apart" in printed
    assert "“p3” was up to 30.0% apart between visitors" in printed


def test_two_currencies_are_neither_twice_the_products_nor_one_price(tmp_path):
    data = table(tmp_path / "shop.csv", lambda *_: 1)
    lines = data.read_text(encoding="utf-8").splitlines()
    data.write_text(
        "\n".join(line.replace("$", "€") if "r1" in line else line for line in lines), encoding="utf-8"
    )
    report = Report(data, tmp_path / "report.html")
    assert "different currencies" in report.text("h1")
    assert "The prices of 4 products were seen" in report.text("#summary")
