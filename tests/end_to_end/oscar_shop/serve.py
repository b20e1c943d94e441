"""A django-oscar shop with its own storefront, on a free loopback port. It prints its products' links.

Usage: python serve.py FOLDER, where the database goes.
"""

import sys
from decimal import Decimal
from pathlib import Path
from socketserver import ThreadingMixIn
from wsgiref.simple_server import WSGIRequestHandler, WSGIServer, make_server

import django
import oscar
from django.conf import settings
from django.core.management import call_command
from django.core.wsgi import get_wsgi_application
from oscar import defaults

PRODUCTS = {"Steel kettle": 40, "Desk lamp": 25, "Wool blanket": 80}


class NoMigrations(dict):
    """Making the tables straight from the models takes a fraction of the time."""

    def __contains__(self, app):
        return True

    def __missing__(self, app):
        return None


class Server(ThreadingMixIn, WSGIServer):
    daemon_threads = True
    request_queue_size = 64


class Quiet(WSGIRequestHandler):
    def log_message(self, *arguments):
        pass


def configure(folder):
    database = {"ENGINE": "django.db.backends.sqlite3", "NAME": folder / "shop.db"}
    database["OPTIONS"] = {"timeout": 60, "init_command": "PRAGMA synchronous=OFF"}
    processors = [
        "django.template.context_processors.request",
        "django.contrib.auth.context_processors.auth",
        "django.contrib.messages.context_processors.messages",
        "oscar.apps.search.context_processors.search_form",
        "oscar.core.context_processors.metadata",
    ]
    settings.configure(
        **{name: value for name, value in vars(defaults).items() if name.isupper()},
        SECRET_KEY="only for a test",
        ALLOWED_HOSTS=["127.0.0.1"],
        SITE_ID=1,
        ROOT_URLCONF="storefront",
        STATIC_URL="/static/",
        MEDIA_ROOT=folder,
        MEDIA_URL="/media/",
        INSTALLED_APPS=[*oscar.INSTALLED_APPS, "sorl.thumbnail"],
        DATABASES={"default": database},
        MIGRATION_MODULES=NoMigrations(),
        HAYSTACK_CONNECTIONS={"default": {"ENGINE": "haystack.backends.simple_backend.SimpleEngine"}},
        MIDDLEWARE=[
            "django.contrib.sessions.middleware.SessionMiddleware",
            "django.middleware.csrf.CsrfViewMiddleware",
            "django.contrib.auth.middleware.AuthenticationMiddleware",
            "django.contrib.messages.middleware.MessageMiddleware",
            "storefront.buckets",
            "oscar.apps.basket.middleware.BasketMiddleware",
        ],
        TEMPLATES=[
            {
                "BACKEND": "django.template.backends.django.DjangoTemplates",
                "APP_DIRS": True,
                "OPTIONS": {"context_processors": processors},
            }
        ],
    )
    django.setup()


def stock():
    from oscar.apps.catalogue.models import Product, ProductClass
    from oscar.apps.partner.models import Partner

    call_command("migrate", run_syncdb=True, verbosity=0)
    kind, partner = ProductClass.objects.create(name="Homeware"), Partner.objects.create(name="Warehouse")
    for title, price in PRODUCTS.items():
        product = Product.objects.create(title=title, product_class=kind)
        product.stockrecords.create(partner=partner, partner_sku=title, price=Decimal(price), num_in_stock=99)
        yield product.get_absolute_url()


if __name__ == "__main__":
    configure(Path(sys.argv[1]))
    paths = list(stock())
    with make_server("127.0.0.1", 0, get_wsgi_application(), Server, Quiet) as server:
        print(*(f"http://127.0.0.1:{server.server_port}{path}" for path in paths), flush=True)
        server.serve_forever()
