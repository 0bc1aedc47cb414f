"""The WSGI application, with the background thread that keeps results fresh."""

import gc
import sys

from django.core.wsgi import get_wsgi_application
from django.urls import get_resolver

from fmea_site.celery import app as celery_app
from fmea_site.memory import keep_tidy

# A request gives up the interpreter at every query. At Python's usual 5 ms it would wait that long
# to get it back from a busy thread each time, and often with the project's lock in hand.
sys.setswitchinterval(0.002)

_django = get_wsgi_application()

from apps.scoring.doorbell import start_schedule  # noqa: E402  (needs Django set up)
from fmea_site.front.bodies import with_whole_bodies  # noqa: E402

application = with_whole_bodies(_django)
start_schedule(celery_app)

# Load the views now, not in the first request, and keep the collector from rescanning all of it.
get_resolver().reverse_dict  # noqa: B018
gc.freeze()
keep_tidy()
