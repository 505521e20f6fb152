"""Certificates as text, in and out. A fault here can only get a proof refused."""
