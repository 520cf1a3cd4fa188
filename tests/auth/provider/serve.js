// A real issuer, which gives a JWT only for the resource that the token request names.
import Provider from "oidc-provider";

const [port, redirectUri, resource] = process.argv.slice(2);
const provider = new Provider(`http://127.0.0.1:${port}`, {
  clients: [{ client_id: "viewer", client_secret: "s3cret", redirect_uris: [redirectUri] }],
  extraTokenClaims: () => ({ tenant_id: "acme" }),
  features: {
    resourceIndicators: {
      enabled: true,
      getResourceServerInfo: () => ({ scope: "conversations:read", audience: resource, accessTokenFormat: "jwt" }),
    },
  },
});
provider.listen(Number(port), "127.0.0.1");
