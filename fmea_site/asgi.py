"""What `fmea serve` runs: the WSGI application, behind a front that does all the waiting."""

from fmea_site import wsgi  # sets Django up, so it comes first

# isort: split
from fmea_site.front.requests import Front

application = Front(wsgi.application)
