"""The package itself: how it was built, where it is, and where its modules used to be."""
