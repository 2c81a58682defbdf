"""Fetches assessments, temperatures and catch rates from ICES and NOAA into a folder."""
