tensio_library(tracker PUBLIC tensio_bus tensio_capture tensio_fit)
tensio_library(rheometer PUBLIC tensio_bus tensio_rheology)
