"""To and from other packages, each imported only when it is used."""
