"""The WSGI application, with the background thread that keeps results fresh."""

from django.core.wsgi import get_wsgi_application

from fmea_site.celery import app as celery_app

application = get_wsgi_application()

from apps.scoring.doorbell import start_schedule  # noqa: E402  (needs Django set up)

start_schedule(celery_app)
