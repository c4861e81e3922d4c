"""Geoelectric and magnetotelluric algorithms."""
