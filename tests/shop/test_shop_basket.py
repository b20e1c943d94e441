from selectolax.lexbor import LexborHTMLParser

from xray_shop.reader.basket import read_basket


def basket(*rows):
    table = "".join(f"<tr><th>{label}</th><td>{value}</td></tr>" for label, value in rows)
    return read_basket(
        LexborHTMLParser(
            "<p>Free delivery over $50.00</p><table><tr><th>Item</th><th>Total</th></tr>"
            f"<tr><td>Steel kettle</td><td>$36.00</td></tr></table><table>{table}</table>"
        )
    )


def summary(found):
    return [(fee.kind, str(fee.price.amount)) for fee in found.fees], str(found.total.amount), found.adds_up


def test_fees_discounts_and_the_total():
    found = basket(
        ("Subtotal (1 item)", "$36.00"),
        ("Shipping", "<s>$6.00</s> $4.95"),
        ("Service fee", "$2.00"),
        ("Coupon", "-$5.00"),
        ("Estimated tax", "$3.00"),
        ("Order total", "$40.95"),
        ("Total savings", "$6.05"),
    )
    fees = [("shipping", "4.95"), ("fee", "2.00"), ("discount", "-5.00"), ("tax", "3.00")]
    assert summary(found) == (fees, "40.95", True)


def test_free_shipping_is_a_fee_of_nothing_and_included_tax_is_no_fee():
    found = basket(
        ("Zwischensumme", "36,00 €"),
        ("Versand", "Kostenlos"),
        ("MwSt.", "5,75 €"),
        ("Gesamtsumme inkl. MwSt.", "36,00 €"),
    )
    assert summary(found) == ([("shipping", "0")], "36.00", True)


def test_a_row_that_is_not_understood_shows_in_the_sum():
    found = basket(("Basket total", "£36.00"), ("Wrapping", "£2.00"), ("Order total", "£38.00"))
    assert summary(found) == ([], "38.00", False)


def test_a_subtotal_is_not_passed_off_as_the_total():
    found = basket(("Subtotal", "$36.00"), ("Shipping", "Calculated at checkout"))
    assert (found.subtotal.amount, found.total) == (36, None)


def test_a_page_with_no_total_is_no_basket():
    assert basket() is None
