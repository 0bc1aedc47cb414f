"""The round trip to the OpenID Connect provider. Authlib checks state, signature and claims."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from typing import Any, NamedTuple

import requests
from authlib.common.errors import AuthlibBaseError
from authlib.integrations.base_client import MismatchingStateError
from authlib.integrations.django_client import OAuth
from django.conf import settings
from django.http import HttpRequest, HttpResponse
from joserfc.errors import ExpiredTokenError, JoseError

from apps.methods import inputs
from apps.methods.errors import Invalid
from fmea_site.provider import Provider

logger = logging.getLogger(__name__)

TIMEOUT = 10  # seconds for each request to the provider
CLOCKS_DIFFER_BY = 60  # seconds
KEYS_KEPT_FOR = 3600  # seconds; a key that the provider withdraws stops counting after this
MAX_GROUPS = 1000


class Person(NamedTuple):
    subject: str
    username: str
    name: str
    email: str
    groups: list[str]


@contextmanager
def _plain_refusals() -> Iterator[None]:
    """The person reads the cause; the server's log has the detail."""
    try:
        yield
    except Invalid:
        raise
    except (AuthlibBaseError, JoseError, OSError, ValueError, KeyError, RuntimeError) as error:
        logger.warning("Company login failed: %r", str(error)[:300] or type(error).__name__)
        if isinstance(error, MismatchingStateError):
            why = "This login was not started in this browser, or was finished already."
        elif isinstance(error, ExpiredTokenError):
            why = "The provider's answer had expired. If that happens again, a clock is wrong."
        elif isinstance(error, JoseError):
            why = "The provider's answer was not signed and meant for this site."
        elif isinstance(error, AuthlibBaseError):
            why = "The provider did not let you in."
        else:
            why = "The provider cannot be reached, or its answer cannot be read."
        raise Invalid(why) from None


@lru_cache(maxsize=1)
def _discovered(provider: Provider, period: int) -> Any:
    client = OAuth().register(
        "company",
        client_id=provider.client_id,
        client_secret=provider.client_secret,
        server_metadata_url=f"{provider.issuer}/.well-known/openid-configuration",
        client_kwargs={
            "scope": provider.scopes,
            "code_challenge_method": "S256",
            "default_timeout": TIMEOUT,
        },
    )
    about = client.load_server_metadata()
    if str(about.get("issuer")).rstrip("/") != provider.issuer:
        logger.error("The provider calls itself %r", about.get("issuer"))
        raise Invalid("The provider has another name than the issuer that this site is set to.")
    # Only what is signed with the provider's private key is believed.
    offered = about.get("id_token_signing_alg_values_supported") or ()
    signed = [name for name in offered if name.startswith(("RS", "PS", "ES", "Ed"))]
    about["id_token_signing_alg_values_supported"] = signed or ["RS256"]
    ways = about.get("token_endpoint_auth_methods_supported") or ["client_secret_basic"]
    if "client_secret_basic" not in ways:
        client.client_kwargs["token_endpoint_auth_method"] = "client_secret_post"
    return client


def _client() -> Any:
    return _discovered(settings.OIDC, int(time.time()) // KEYS_KEPT_FOR)


def departure(request: HttpRequest, callback: str) -> HttpResponse:
    with _plain_refusals():
        response: HttpResponse = _client().authorize_redirect(request, callback)
        return response


def _text(value: object) -> str:
    return inputs.label(value[: inputs.MAX_NAME]) if isinstance(value, str) else ""


def _group_names(claims: dict[str, Any], claim: str) -> list[str]:
    """A dot may lead into an object, as in realm_access.roles."""
    found: object = claims
    for key in [claim] if claim in claims else claim.split("."):
        found = found.get(key) if isinstance(found, dict) else None
    names = found if isinstance(found, list) else [found]
    # A name that had to be cut or cleaned could pass for another group's.
    whole = (name for name in names if name and name == _text(name))
    return list(dict.fromkeys(whole))[:MAX_GROUPS]


def arrival(request: HttpRequest) -> Person:
    provider = settings.OIDC
    assert provider is not None
    with _plain_refusals():
        client = _client()
        wanted = {
            "iss": {"essential": True, "value": client.server_metadata["issuer"]},
            "aud": {"essential": True, "value": provider.client_id},
        }
        token = client.authorize_access_token(
            request, claims_options=wanted, leeway=CLOCKS_DIFFER_BY
        )
        if "id_token" not in token:  # without one, nothing has been checked
            raise Invalid("The provider's answer has no ID token.")
    claims = dict(token["userinfo"])
    if not (subject := claims["sub"]) or subject != inputs.text(subject, 255):
        raise Invalid("The provider's answer names nobody.")
    if not {"name", provider.groups_claim} <= claims.keys():
        with suppress(requests.RequestException, AuthlibBaseError, KeyError, ValueError):
            more = client.userinfo(token=token)
            claims = dict(more) | claims if more.get("sub") == subject else claims
    parts = (_text(claims.get(key)) for key in ("given_name", "family_name"))
    name = _text(claims.get("name")) or _text(" ".join(parts))
    email = "" if claims.get("email_verified") in (False, "false") else _text(claims.get("email"))
    username = (_text(claims.get("preferred_username")) or email).partition("@")[0]
    return Person(
        subject, username or name, name, email, _group_names(claims, provider.groups_claim)
    )
