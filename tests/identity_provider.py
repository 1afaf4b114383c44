"""A small OpenID Connect provider on loopback. It logs in whoever `subject` names, and insists on PKCE."""

import base64
import hashlib
import json
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit

import jwt
from cryptography.hazmat.primitives.asymmetric import rsa

CLIENT, SECRET = "parking", "the client's secret"


class Provider(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url, self.subject, self.challenge = f"http://127.0.0.1:{self.server_port}", "", ""
        self.key = rsa.generate_private_key(65537, 2048)
        self.settings = {
            "PARKING_OIDC_ISSUER": self.url,
            "PARKING_OIDC_CLIENT_ID": CLIENT,
            "PARKING_OIDC_CLIENT_SECRET": SECRET,
        }
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def close(self):
        self.shutdown()
        self.server_close()

    def claims(self):
        # Everybody claims the administrator's name, which must get them nothing.
        return {"sub": self.subject, "preferred_username": "admin", "email": f"{self.subject}@example.edu"}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        provider, (_, _, path, query, _) = self.server, urlsplit(self.path)
        if path == "/authorize":
            asked = dict(parse_qsl(query))
            provider.challenge = asked["code_challenge"]
            answer = {"code": "a-code"} if provider.subject else {"error": "access_denied"}
            self.reply({}, 302, f"{asked['redirect_uri']}?{urlencode(answer | {'state': asked['state']})}")
        elif path == "/userinfo":
            self.reply(provider.claims())
        elif path == "/keys":
            self.reply(
                {"keys": [jwt.algorithms.RSAAlgorithm.to_jwk(provider.key.public_key(), True) | {"kid": "1"}]}
            )
        else:
            paths = {
                "authorization_endpoint": "authorize",
                "token_endpoint": "token",
                "userinfo_endpoint": "userinfo",
            }
            paths["jwks_uri"] = "keys"
            self.reply(
                {"issuer": provider.url} | {key: f"{provider.url}/{path}" for key, path in paths.items()}
            )

    def do_POST(self):
        provider, sent = (
            self.server,
            dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode())),
        )
        proof = base64.urlsafe_b64encode(hashlib.sha256(sent["code_verifier"].encode()).digest()).rstrip(b"=")
        if (proof.decode(), sent["client_secret"]) != (provider.challenge, SECRET):
            return self.reply({"error": "invalid_grant"}, 400)
        claims = provider.claims() | {"iss": provider.url, "aud": CLIENT, "exp": int(time.time()) + 300}
        self.reply(
            {"access_token": "a-token", "id_token": jwt.encode(claims, provider.key, "RS256", {"kid": "1"})}
        )

    def reply(self, data, status=200, location=None):
        self.send_response(status)
        self.send_header(*(("Location", location) if location else ("Content-Type", "application/json")))
        self.end_headers()
        self.wfile.write(json.dumps(data).encode())

    def log_message(self, *arguments):
        pass
