"""The messages, as protoc makes them from proto/tensio/v1."""
