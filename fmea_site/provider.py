"""The company login's settings. A half-given set stops the start, with the reason."""

from collections.abc import Callable
from dataclasses import dataclass, field
from urllib.parse import urlsplit

_NEEDED = ("FMEA_OIDC_ISSUER", "FMEA_OIDC_CLIENT_ID", "FMEA_OIDC_CLIENT_SECRET")
_SWITCH = {
    **dict.fromkeys(("", "on", "true", "yes", "1"), True),
    **dict.fromkeys(("off", "false", "no", "0"), False),
}


@dataclass(frozen=True)
class Provider:
    issuer: str  # without a slash at its end
    client_id: str
    client_secret: str = field(repr=False)
    scopes: str = "openid profile email"
    groups_claim: str = "groups"


def provider_from(text: Callable[[str], str]) -> Provider | None:
    issuer, client_id, secret = given = [text(name) for name in _NEEDED]
    if not any(given):
        return None
    if missing := [name for name in _NEEDED if not text(name)]:
        raise SystemExit(f"Company login also needs {' and '.join(missing)}.")
    parts = urlsplit(issuer)
    local = parts.scheme == "http" and parts.hostname in ("localhost", "127.0.0.1", "::1")
    if not (local or (parts.scheme == "https" and parts.hostname)):
        raise SystemExit("FMEA_OIDC_ISSUER must look like https://login.example.com.")
    scopes = (text("FMEA_OIDC_SCOPES") or Provider.scopes).replace(",", " ").split()
    return Provider(
        issuer.removesuffix("/.well-known/openid-configuration").rstrip("/"),
        client_id,
        secret,
        " ".join(dict.fromkeys(["openid", *scopes])),
        text("FMEA_OIDC_GROUPS_CLAIM") or Provider.groups_claim,
    )


def password_login(choice: str, provider: Provider | None) -> bool:
    if (allowed := _SWITCH.get(choice.lower())) is None:
        raise SystemExit("FMEA_PASSWORD_LOGIN must be on or off.")
    if not allowed and provider is None:
        raise SystemExit("FMEA_PASSWORD_LOGIN=off needs company login, or nobody could log in.")
    return allowed
