"""What the shop adds to Oscar: a hidden bucket, a surcharge for iPhones, and a price by postcode."""

from decimal import Decimal
from itertools import count

from django.apps import apps
from django.http import HttpResponse
from django.middleware.csrf import get_token
from django.shortcuts import redirect
from django.urls import include, path
from django.utils.html import format_html
from oscar.apps.partner import prices, strategy

BUCKET, IPHONE, POSTCODES = Decimal("1.03"), Decimal("1.10"), {"60601": Decimal("1.20")}
FORM = """<!doctype html><title>Delivery</title><form method="post">
<input type="hidden" name="csrfmiddlewaretoken" value="{}">
<label>Postcode <input name="postcode"></label><button id="save">Save</button></form>
<p id="chosen">We deliver to {}</p>"""

arrivals = count()


def buckets(respond):
    """Every other new visitor is in the dearer bucket, for good."""

    def middleware(request):
        request.bucket = request.COOKIES.get("trial") or ("control", "uplift")[next(arrivals) % 2]
        response = respond(request)
        response.set_cookie("trial", request.bucket, max_age=86_400)
        return response

    return middleware


class Personal(strategy.Default):
    def pricing_policy(self, product, stockrecord):
        price = stockrecord.price * POSTCODES.get(self.request.session.get("postcode"), 1)
        if "iPhone" in self.request.headers.get("User-Agent", ""):
            price *= IPHONE
        if self.request.bucket == "uplift":
            price *= BUCKET
        return prices.FixedPrice(stockrecord.price_currency, round(price, 2), tax=Decimal(0))


def delivery(request):
    if request.method != "POST":
        return HttpResponse(format_html(FORM, get_token(request), request.session.get("postcode", "you")))
    request.session["postcode"] = request.POST["postcode"]
    return redirect("/delivery/")


strategy.Selector.strategy = lambda self, request=None, **others: Personal(request)
urlpatterns = [
    path("delivery/", delivery),
    path("i18n/", include("django.conf.urls.i18n")),
    path("", include(apps.get_app_config("oscar").urls[0])),
]
