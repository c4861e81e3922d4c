"""Seismic methods: in-seam transmission, tomography, reflection and refraction."""
