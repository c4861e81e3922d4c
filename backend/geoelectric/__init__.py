"""Geoelectric and magnetotelluric soundings, sections and dipping beds."""
