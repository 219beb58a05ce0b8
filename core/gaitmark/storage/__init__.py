"""Storing files so that a failure is explained and loses nothing. Nothing here knows what the files hold."""
