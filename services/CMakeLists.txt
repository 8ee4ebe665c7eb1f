tensio_library(tracker PUBLIC tensio_bus tensio_capture tensio_fit PRIVATE tensio_store opencv)
tensio_library(rheometer PUBLIC tensio_bus tensio_rheology)
