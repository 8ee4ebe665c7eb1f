from tensio.v1 import events_pb2 as _events_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Reply(_message.Message):
    __slots__ = ["error", "events", "settings", "status"]
    ERROR_FIELD_NUMBER: _ClassVar[int]
    EVENTS_FIELD_NUMBER: _ClassVar[int]
    SETTINGS_FIELD_NUMBER: _ClassVar[int]
    STATUS_FIELD_NUMBER: _ClassVar[int]
    error: str
    events: _containers.RepeatedCompositeFieldContainer[_events_pb2.Event]
    settings: _events_pb2.Settings
    status: _events_pb2.Status
    def __init__(self, error: _Optional[str] = ..., status: _Optional[_Union[_events_pb2.Status, _Mapping]] = ..., settings: _Optional[_Union[_events_pb2.Settings, _Mapping]] = ..., events: _Optional[_Iterable[_Union[_events_pb2.Event, _Mapping]]] = ...) -> None: ...

class Request(_message.Message):
    __slots__ = ["dose", "heat", "history", "mark", "pause", "refilled", "resume", "seek", "sensor", "settings", "speed", "start_program", "start_recording", "status", "step", "stop_heating", "stop_pump", "stop_recording", "temperature"]
    class AddMark(_message.Message):
        __slots__ = ["text"]
        TEXT_FIELD_NUMBER: _ClassVar[int]
        text: str
        def __init__(self, text: _Optional[str] = ...) -> None: ...
    class ChangeSettings(_message.Message):
        __slots__ = ["values"]
        class ValuesEntry(_message.Message):
            __slots__ = ["key", "value"]
            KEY_FIELD_NUMBER: _ClassVar[int]
            VALUE_FIELD_NUMBER: _ClassVar[int]
            key: str
            value: str
            def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
        VALUES_FIELD_NUMBER: _ClassVar[int]
        values: _containers.ScalarMap[str, str]
        def __init__(self, values: _Optional[_Mapping[str, str]] = ...) -> None: ...
    class DoseVolume(_message.Message):
        __slots__ = ["volume_ul"]
        VOLUME_UL_FIELD_NUMBER: _ClassVar[int]
        volume_ul: float
        def __init__(self, volume_ul: _Optional[float] = ...) -> None: ...
    class Empty(_message.Message):
        __slots__ = []
        def __init__(self) -> None: ...
    class Heat(_message.Message):
        __slots__ = ["celsius"]
        CELSIUS_FIELD_NUMBER: _ClassVar[int]
        celsius: float
        def __init__(self, celsius: _Optional[float] = ...) -> None: ...
    class History(_message.Message):
        __slots__ = ["after_sequence", "run_id"]
        AFTER_SEQUENCE_FIELD_NUMBER: _ClassVar[int]
        RUN_ID_FIELD_NUMBER: _ClassVar[int]
        after_sequence: int
        run_id: str
        def __init__(self, run_id: _Optional[str] = ..., after_sequence: _Optional[int] = ...) -> None: ...
    class SeekTo(_message.Message):
        __slots__ = ["frame", "time_s"]
        FRAME_FIELD_NUMBER: _ClassVar[int]
        TIME_S_FIELD_NUMBER: _ClassVar[int]
        frame: int
        time_s: float
        def __init__(self, time_s: _Optional[float] = ..., frame: _Optional[int] = ...) -> None: ...
    class SetSpeed(_message.Message):
        __slots__ = ["factor"]
        FACTOR_FIELD_NUMBER: _ClassVar[int]
        factor: float
        def __init__(self, factor: _Optional[float] = ...) -> None: ...
    class StartRecording(_message.Message):
        __slots__ = ["frames", "name", "notes", "sample"]
        FRAMES_FIELD_NUMBER: _ClassVar[int]
        NAME_FIELD_NUMBER: _ClassVar[int]
        NOTES_FIELD_NUMBER: _ClassVar[int]
        SAMPLE_FIELD_NUMBER: _ClassVar[int]
        frames: bool
        name: str
        notes: str
        sample: str
        def __init__(self, name: _Optional[str] = ..., frames: bool = ..., sample: _Optional[str] = ..., notes: _Optional[str] = ...) -> None: ...
    class Temperature(_message.Message):
        __slots__ = ["celsius", "valid_s"]
        CELSIUS_FIELD_NUMBER: _ClassVar[int]
        VALID_S_FIELD_NUMBER: _ClassVar[int]
        celsius: float
        valid_s: float
        def __init__(self, celsius: _Optional[float] = ..., valid_s: _Optional[float] = ...) -> None: ...
    DOSE_FIELD_NUMBER: _ClassVar[int]
    HEAT_FIELD_NUMBER: _ClassVar[int]
    HISTORY_FIELD_NUMBER: _ClassVar[int]
    MARK_FIELD_NUMBER: _ClassVar[int]
    PAUSE_FIELD_NUMBER: _ClassVar[int]
    REFILLED_FIELD_NUMBER: _ClassVar[int]
    RESUME_FIELD_NUMBER: _ClassVar[int]
    SEEK_FIELD_NUMBER: _ClassVar[int]
    SENSOR_FIELD_NUMBER: _ClassVar[int]
    SETTINGS_FIELD_NUMBER: _ClassVar[int]
    SPEED_FIELD_NUMBER: _ClassVar[int]
    START_PROGRAM_FIELD_NUMBER: _ClassVar[int]
    START_RECORDING_FIELD_NUMBER: _ClassVar[int]
    STATUS_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    STOP_HEATING_FIELD_NUMBER: _ClassVar[int]
    STOP_PUMP_FIELD_NUMBER: _ClassVar[int]
    STOP_RECORDING_FIELD_NUMBER: _ClassVar[int]
    TEMPERATURE_FIELD_NUMBER: _ClassVar[int]
    dose: Request.DoseVolume
    heat: Request.Heat
    history: Request.History
    mark: Request.AddMark
    pause: Request.Empty
    refilled: Request.Empty
    resume: Request.Empty
    seek: Request.SeekTo
    sensor: _events_pb2.Sensor
    settings: Request.ChangeSettings
    speed: Request.SetSpeed
    start_program: Request.Empty
    start_recording: Request.StartRecording
    status: Request.Empty
    step: Request.Empty
    stop_heating: Request.Empty
    stop_pump: Request.Empty
    stop_recording: Request.Empty
    temperature: Request.Temperature
    def __init__(self, status: _Optional[_Union[Request.Empty, _Mapping]] = ..., settings: _Optional[_Union[Request.ChangeSettings, _Mapping]] = ..., start_recording: _Optional[_Union[Request.StartRecording, _Mapping]] = ..., stop_recording: _Optional[_Union[Request.Empty, _Mapping]] = ..., mark: _Optional[_Union[Request.AddMark, _Mapping]] = ..., pause: _Optional[_Union[Request.Empty, _Mapping]] = ..., resume: _Optional[_Union[Request.Empty, _Mapping]] = ..., step: _Optional[_Union[Request.Empty, _Mapping]] = ..., seek: _Optional[_Union[Request.SeekTo, _Mapping]] = ..., speed: _Optional[_Union[Request.SetSpeed, _Mapping]] = ..., history: _Optional[_Union[Request.History, _Mapping]] = ..., temperature: _Optional[_Union[Request.Temperature, _Mapping]] = ..., dose: _Optional[_Union[Request.DoseVolume, _Mapping]] = ..., stop_pump: _Optional[_Union[Request.Empty, _Mapping]] = ..., start_program: _Optional[_Union[Request.Empty, _Mapping]] = ..., heat: _Optional[_Union[Request.Heat, _Mapping]] = ..., stop_heating: _Optional[_Union[Request.Empty, _Mapping]] = ..., refilled: _Optional[_Union[Request.Empty, _Mapping]] = ..., sensor: _Optional[_Union[_events_pb2.Sensor, _Mapping]] = ...) -> None: ...
