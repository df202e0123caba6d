"""Logistics: when is the work done, and at what cost?"""
