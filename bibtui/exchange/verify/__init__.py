"""Holding entries against sources' records: are the works real, cited rightly, and not retracted?"""
