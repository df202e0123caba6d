"""Failure processes: when does a mode next change, and what is its condition now?"""
