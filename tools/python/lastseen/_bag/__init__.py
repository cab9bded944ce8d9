"""`lastseen-bag`, which needs the extra `bags`."""
