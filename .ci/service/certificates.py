"""An authority like the PCA, run with OpenSSL."""

from processes import Site

PCA_NAME = "otherName:1.3.6.1.4.1.55670.1.1;UTF8:"
EC_KEY = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256"]


class Authority:
    """Its certificate is NAME.crt. One that it issues is in NAME.pem, with its key."""

    def __init__(self, site: Site, name: str, key: list[str] = EC_KEY, digest: str = "") -> None:
        self.site, self.name = site, name
        self.digest = [f"-{digest}"] if digest else []
        (site.folder / f"{name}.index").touch()
        settings = f"[ca]\ndefault_ca = own\n[own]\ndatabase = {name}.index\ncrlnumber = {name}.number\n"
        (site.folder / f"{name}.cnf").write_text(settings + "default_md = sha256\ndefault_crl_days = 1\n")
        (site.folder / f"{name}.number").write_text("01\n")
        files = ["-keyout", f"{name}.key", "-out", f"{name}.crt"]
        site.run("openssl", "req", "-x509", "-nodes", *key, *self.digest, "-subj", f"/CN={name}", *files)

    def issue(self, name: str, *alternative_names: str, key: list[str] = EC_KEY) -> None:
        folder = self.site.folder
        # A section of their own, since a list of roles has commas.
        names = "".join(f"{it.replace(':', f'.{index} = ', 1)}\n" for index, it in enumerate(alternative_names))
        (folder / "extensions").write_text(f"subjectAltName = @names\n[names]\n{names}")
        self.site.run("openssl", "req", "-nodes", *key, "-subj", f"/CN={name}", "-keyout", "key", "-out", "request")
        issuer = ["-CA", f"{self.name}.crt", "-CAkey", f"{self.name}.key", "-CAcreateserial", *self.digest]
        issued = self.site.run("openssl", "x509", "-req", "-in", "request", *issuer, "-extfile", "extensions")
        (folder / f"{name}.pem").write_text(f"{issued}\n{(folder / 'key').read_text()}")

    def publish_list(self, *revoked: str) -> None:
        """Revokes these, and writes NAME.crl as PEM and NAME.der."""
        own = ["openssl", "ca", "-config", f"{self.name}.cnf", "-cert", f"{self.name}.crt"]
        own += ["-keyfile", f"{self.name}.key"]
        for name in revoked:
            self.site.run(*own, "-revoke", f"{name}.pem")
        self.site.run(*own, "-gencrl", "-out", f"{self.name}.crl")
        self.site.run("openssl", "crl", "-in", f"{self.name}.crl", "-outform", "DER", "-out", f"{self.name}.der")
