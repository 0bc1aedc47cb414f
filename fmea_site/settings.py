"""Every setting that an operator can change comes from the environment; all are optional."""

import sys
from datetime import timedelta
from urllib.parse import urlsplit

import environ

from fmea_site.addresses import mail_sender, verified_broker
from fmea_site.data_dir import ASSETS, data_dir, stored_secret_key
from fmea_site.provider import password_login, provider_from

env = environ.Env()


def _text(name: str) -> str:
    return str(env.str(name, default="")).strip()


DATA_DIR = data_dir()
DEBUG = env.bool("FMEA_DEBUG", default=False)
SECRET_KEY = _text("FMEA_SECRET_KEY") or stored_secret_key(DATA_DIR)
BASE_URL = _text("FMEA_BASE_URL").rstrip("/")
REDIS_URL = _text("REDIS_URL")

_base = urlsplit(BASE_URL)
if BASE_URL and (_base.scheme not in ("http", "https") or not _base.hostname or _base.path):
    raise SystemExit("FMEA_BASE_URL must look like https://fmea.example.com, with no path.")
_hosts = [*_text("FMEA_ALLOWED_HOSTS").split(","), _base.hostname or ""]
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *filter(None, map(str.strip, _hosts))]
CSRF_TRUSTED_ORIGINS = [BASE_URL] if BASE_URL else []

if _base.scheme == "https":
    # The proxy in front must set this header itself, and be the only way in.
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_SSL_HOST = _base.netloc
    SECURE_REDIRECT_EXEMPT = ["^healthz$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        **{name: ["'none'"] for name in ("default-src", "base-uri", "frame-ancestors")},
        **{name: ["'self'"] for name in ("script-src", "style-src", "connect-src", "form-action")},
        "img-src": ["'self'", "data:"],
    }
}

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.contrib.humanize",
    "django.forms",
    "axes",
    "django_htmx",
    "lucide",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "apps.accounts",
    "apps.projects",
    "apps.worksheets",
    "apps.ratings",
    "apps.actions",
    "apps.structure",
    "apps.comments",
    "apps.gathering",
    "apps.grid",
    "apps.scoring",
    "apps.profiles",
    "apps.exchange",
    "apps.records",
    "apps.reviews",
    "apps.portfolio",
    "apps.company",
    "apps.api",
    "apps.web",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "apps.web.request_size.limit_size",
    "apps.web.shared_pulse.shared_pulse",
    "apps.web.time_zone.readers_zone",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "axes.middleware.AxesMiddleware",
]
ROOT_URLCONF = "fmea_site.urls"
WSGI_APPLICATION = "fmea_site.wsgi.application"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "apps.web.accounts.ways_in",
            ],
            "builtins": [
                "django.templatetags.static",
                "django.contrib.humanize.templatetags.humanize",
                "lucide.templatetags.lucide",
                "apps.web.templatetags.fmea",
            ],
        },
    }
]
FORM_RENDERER = "django.forms.renderers.TemplatesSetting"

STATIC_URL = "/static/"
STATICFILES_DIRS = [ASSETS / "static"]
# Served straight from the packages, so there is no collect step; browsers revalidate by ETag.
WHITENOISE_USE_FINDERS = True
WHITENOISE_MAX_AGE = 0

REQUEST_THREADS = 8  # in each server process; more only fight over the interpreter
# One for each request thread, and for the lookout, streams, busy task lanes and a job's heartbeat.
DATABASE_CONNECTIONS = REQUEST_THREADS + 8

if _text("DATABASE_URL"):
    _database = env.db_url_config(_text("DATABASE_URL"))
else:
    _database = {"ENGINE": "django.db.backends.sqlite3", "NAME": DATA_DIR / "fmea.sqlite3"}
if "sqlite" in _database["ENGINE"]:
    # IMMEDIATE makes writers queue; in the default mode a read-then-write transaction just fails.
    # FULL puts each commit on disk before it is acknowledged.
    _options = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 60,
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
    }
else:
    _options = {"connect_timeout": 5}
_database["OPTIONS"] = _options | _database.get("OPTIONS", {})
if _database["ENGINE"] == "django.db.backends.postgresql":
    # A thread holds a connection only while it works. The backend checks each that it hands out.
    _database |= {"ENGINE": "fmea_site.postgresql", "CONN_MAX_AGE": 0, "CONN_HEALTH_CHECKS": False}
    _database["OPTIONS"]["pool"] = {"max_size": DATABASE_CONNECTIONS}
DATABASES = {"default": {"CONN_MAX_AGE": 600, "CONN_HEALTH_CHECKS": True, **_database}}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

AUTH_USER_MODEL = "accounts.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword")
]
SESSION_ENGINE = "apps.accounts.logins"
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
]
# Failed logins count by username and by the connection's own address; no header is believed.
# Behind a proxy all addresses are alike, so there they count by username.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_CLIENT_IP_CALLABLE = "apps.accounts.throttling.address_of"
AXES_USERNAME_CALLABLE = "apps.accounts.throttling.username_of"
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_RESET_ON_SUCCESS = AXES_DISABLE_ACCESS_LOG = True
AXES_LOCKOUT_TEMPLATE = "accounts/locked.html"
LOGIN_URL = LOGOUT_REDIRECT_URL = "login"
LOGIN_REDIRECT_URL = "home"

OIDC = provider_from(_text)
PASSWORD_LOGIN = password_login(_text("FMEA_PASSWORD_LOGIN"), OIDC)

MAIL_IS_SET_UP = bool(_text("EMAIL_URL"))
if MAIL_IS_SET_UP:
    globals().update(env.email_url_config(_text("EMAIL_URL")))
DEFAULT_FROM_EMAIL = mail_sender(
    _text("FMEA_EMAIL_FROM") or f"Quorum FMEA <fmea@{_base.hostname or 'localhost'}>"
)
EMAIL_TIMEOUT = 10

USE_I18N = False
TIME_ZONE = _text("FMEA_TIME_ZONE") or "UTC"
DATA_UPLOAD_MAX_MEMORY_SIZE = 20 * 1024 * 1024
DATA_UPLOAD_MAX_NUMBER_FIELDS = 5000

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["apps.api.authentication.BearerToken"],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PARSER_CLASSES": ["apps.api.payloads.JsonParser"],
    "DEFAULT_PAGINATION_CLASS": "apps.api.paging.Pages",
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_SCHEMA_CLASS": "apps.api.schema.Schema",
    "DEFAULT_THROTTLE_CLASSES": ["apps.api.throttling.PerUser"],
    "EXCEPTION_HANDLER": "apps.api.errors.handle",
    "URL_FORMAT_OVERRIDE": None,
}
API_REQUESTS_PER_MINUTE = int(_text("FMEA_API_RATE") or 12_000)
SPECTACULAR_SETTINGS = {
    "TITLE": "Quorum FMEA",
    "VERSION": "1",
    "DESCRIPTION": "Send a token as `Authorization: Bearer TOKEN`. Make one under API tokens.",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "COMPONENT_SPLIT_REQUEST": True,
    # Enums stay inline, where several fields of one name can each have their own.
    "POSTPROCESSING_HOOKS": [],
}

# The broker is only a doorbell (docs/architecture.md): never wait for it, never store in it.
CELERY_BROKER_URL = verified_broker(REDIS_URL) or "memory://"
CELERY_BROKER_TRANSPORT_OPTIONS = {
    "socket_timeout": 1,
    "socket_connect_timeout": 1,
    "max_retries": 0,
}
CELERY_BROKER_CONNECTION_TIMEOUT = 1
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_TASK_PUBLISH_RETRY = False
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_ACKS_LATE = True
CELERY_TASK_REJECT_ON_WORKER_LOST = True
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
# A child that is spawned, as on macOS, has to load Django first; Celery would allow it 4 s.
CELERY_WORKER_PROC_ALIVE_TIMEOUT = 60
if sys.platform == "win32":  # Celery does not support its pool of processes there
    CELERY_WORKER_POOL = "threads"
CELERY_BEAT_SCHEDULE = {
    "score what is due": {"task": "apps.scoring.tasks.sweep", "schedule": 15},
    "mail digests": {"task": "apps.actions.tasks.send_digests", "schedule": 3600},
    "mail mentions": {"task": "apps.comments.tasks.mail_mentions", "schedule": 60},
    "mail approvers": {"task": "apps.records.tasks.mail_approvers", "schedule": 60},
    "restart lost jobs": {"task": "apps.exchange.tasks.sweep_jobs", "schedule": 15},
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "plain": {
            "class": "fmea_site.logs.Redacting",
            "format": "{asctime} {levelname} {name}: {message}",
            "style": "{",
        }
    },
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {
        "django": {"handlers": ["console"], "level": "ERROR", "propagate": False},
        # It would repeat, for each attempt, what the failed request reports.
        "psycopg.pool": {"level": "ERROR"},
    },
}
