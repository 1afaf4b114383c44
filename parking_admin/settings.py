"""One settings file, driven by the environment. docs/deployment.md lists the variables."""

from importlib.metadata import distribution
from importlib.resources import files
from pathlib import Path
from urllib.parse import urlsplit

from parking_admin import environment

# A wheel carries the templates, static files and manual inside the package; a checkout has them beside it.
_PACKAGE = Path(__file__).resolve().parent
BASE_DIR = _PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent

DATA_DIR = environment.data_folder()
SECRET_KEY = environment.secret_key(DATA_DIR)
DEBUG = environment.flag("PARKING_DEBUG")
DATABASES = {"default": environment.database(DATA_DIR)}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

PUBLIC_URL = environment.address("PARKING_URL", "https://parking.example.edu")
TRUSTED_PROXY = environment.text("PARKING_TRUSTED_PROXY")
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *environment.names("PARKING_ALLOWED_HOSTS")]
if PUBLIC_URL:
    ALLOWED_HOSTS.append(urlsplit(PUBLIC_URL).hostname or "")
    CSRF_TRUSTED_ORIGINS = [PUBLIC_URL]
SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = PUBLIC_URL.startswith("https://")
if SECURE_SSL_REDIRECT:
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

INSTALLED_APPS = [
    "allocation",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "allauth",
    "allauth.account",
    "allauth.socialaccount",
    "allauth.socialaccount.providers.openid_connect",
    "django_tasks",
    "django_tasks_db",
    "crispy_forms",
    "crispy_bootstrap5",
]
MIDDLEWARE = [
    "parking_admin.middleware.health_check",
    "django.middleware.security.SecurityMiddleware",
    "parking_admin.compression.StaticFiles",
    "parking_admin.compression.LargePages",
    "parking_admin.middleware.security_headers",
    "parking_admin.middleware.request_log",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "parking_admin.middleware.hold_forms",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
]
ROOT_URLCONF = "parking_admin.urls"
WSGI_APPLICATION = "parking_admin.wsgi.application"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [BASE_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "allocation.context.access",
            ],
            "builtins": [
                "django.templatetags.static",
                "django.contrib.humanize.templatetags.humanize",
                "crispy_forms.templatetags.crispy_forms_tags",
                "allocation.templatetags.parking",
            ],
        },
    }
]
CRISPY_ALLOWED_TEMPLATE_PACKS = CRISPY_TEMPLATE_PACK = "bootstrap5"

# Served straight from the installed files, so there is no collectstatic step.
STATIC_URL = "/static/"
STATICFILES_DIRS = [
    BASE_DIR / "static",
    ("plotly", str(files("plotly") / "package_data")),
    # Found without importing ninja, which as an installed app would slow the start of every job's process.
    ("swagger", str(distribution("django-ninja").locate_file("ninja/static/ninja"))),
]
WHITENOISE_USE_FINDERS = True

LOGIN_URL = "login"
LOGIN_REDIRECT_URL = "home"
LOGOUT_REDIRECT_URL = "login"
SESSION_COOKIE_AGE = 12 * 3600
AUTHENTICATION_BACKENDS = ["allauth.account.auth_backends.AuthenticationBackend"]
ACCOUNT_ADAPTER = "allocation.sign_on.Accounts"
ACCOUNT_EMAIL_VERIFICATION = "none"
# The adapter counts wrong passwords itself: allauth's count starts afresh with each port in the Host header.
ACCOUNT_RATE_LIMITS = {"login": None, "login_failed": None}
# It holds those counts; were it small, guessing at other names would push them out.
CACHES = {
    "default": {
        "BACKEND": "django.core.cache.backends.locmem.LocMemCache",
        "OPTIONS": {"MAX_ENTRIES": 100_000},
    }
}
OIDC_ISSUER = environment.address("PARKING_OIDC_ISSUER", "https://login.example.edu/realms/staff", r"(/\S*)?")
OIDC_NAME = environment.text("PARKING_OIDC_NAME", "your university account")
SOCIALACCOUNT_ADAPTER = "allocation.sign_on.SingleSignOn"
SOCIALACCOUNT_PROVIDERS = {"openid_connect": {"APPS": environment.sign_on_apps(OIDC_ISSUER, OIDC_NAME)}}
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.UserAttributeSimilarityValidator"},
]

# A whole distance grid may be pasted at once, and one building's form has two fields for each lot.
DATA_UPLOAD_MAX_MEMORY_SIZE = 64 * 2**20
DATA_UPLOAD_MAX_NUMBER_FIELDS = 10_000
MAX_REQUEST_BYTES = 160 * 2**20

TASKS = {
    "default": {"BACKEND": "django_tasks_db.DatabaseBackend"},
    "immediate": {"BACKEND": "django_tasks.backends.immediate.ImmediateBackend"},
}
JOB_TIME_LIMIT = environment.number("PARKING_JOB_TIME_LIMIT", 600)
WORKER_TIMEOUT = environment.number("PARKING_WORKER_TIMEOUT", 30)
QUICK_JOB_SIZE = 30_000  # about as many distances and people as take a third of a second

MAP_TILE_URL, MAP_TILE_CREDIT = environment.tiles()

LANGUAGE_CODE = "en-gb"
TIME_ZONE = environment.time_zone()
USE_TZ = True

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "plain": {
            "()": "parking_admin.logs.PrivateFormatter",
            "fmt": "%(asctime)s %(levelname)s %(name)s %(message)s",
        }
    },
    "filters": {"seldom": {"()": "parking_admin.logs.OnceAMinute"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["console"], "level": "INFO"},
    "loggers": {
        "django": {"handlers": [], "level": "INFO"},
        "django.request": {"level": "ERROR"},  # request_log has the rest
        "waitress": {"level": "WARNING", "filters": ["seldom"]},
        "waitress.queue": {"filters": ["seldom"]},
        "parking_admin.server": {"filters": ["seldom"]},
        "parking_admin.health": {"filters": ["seldom"]},
        "allocation.waiting": {"filters": ["seldom"]},
        "django_tasks": {"level": "ERROR"},
        "django_tasks_db": {"level": "WARNING"},
    },
}

environment.refuse_misspelt()
