"""Measure drops, follow and control a tensio service, and load its run files.

    import tensio

    for sample in tensio.samples():
        print(sample.time_s, sample.tension_mn_per_m)

    run = tensio.load("run.tensio")
    run.samples.plot("time_s", "tension_mn_per_m")
"""
from ._analysis import analyze, modulus
from ._control import Service
from ._run import Run, load
from ._sockets import TensioError
from ._stream import samples, subscribe

__all__ = ["Run", "Service", "TensioError", "analyze", "load", "modulus", "samples", "subscribe"]
