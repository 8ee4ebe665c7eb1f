from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Camera(_message.Message):
    __slots__ = ["calibration", "frame", "frames", "pixel_aspect", "pixel_aspect_uncertainty", "readout_s", "readout_uncertainty_s", "skew", "time_s"]
    CALIBRATION_FIELD_NUMBER: _ClassVar[int]
    FRAMES_FIELD_NUMBER: _ClassVar[int]
    FRAME_FIELD_NUMBER: _ClassVar[int]
    PIXEL_ASPECT_FIELD_NUMBER: _ClassVar[int]
    PIXEL_ASPECT_UNCERTAINTY_FIELD_NUMBER: _ClassVar[int]
    READOUT_S_FIELD_NUMBER: _ClassVar[int]
    READOUT_UNCERTAINTY_S_FIELD_NUMBER: _ClassVar[int]
    SKEW_FIELD_NUMBER: _ClassVar[int]
    TIME_S_FIELD_NUMBER: _ClassVar[int]
    calibration: str
    frame: int
    frames: int
    pixel_aspect: float
    pixel_aspect_uncertainty: float
    readout_s: float
    readout_uncertainty_s: float
    skew: float
    time_s: float
    def __init__(self, frame: _Optional[int] = ..., time_s: _Optional[float] = ..., frames: _Optional[int] = ..., pixel_aspect: _Optional[float] = ..., pixel_aspect_uncertainty: _Optional[float] = ..., skew: _Optional[float] = ..., readout_s: _Optional[float] = ..., readout_uncertainty_s: _Optional[float] = ..., calibration: _Optional[str] = ...) -> None: ...

class Dose(_message.Message):
    __slots__ = ["backlash_ul", "delay_s", "fault", "rate_ul_per_s", "remaining_s", "state", "step", "step_text", "steps", "target", "time_s", "total_s", "travel_ul", "valid_until_unix_s"]
    BACKLASH_UL_FIELD_NUMBER: _ClassVar[int]
    DELAY_S_FIELD_NUMBER: _ClassVar[int]
    FAULT_FIELD_NUMBER: _ClassVar[int]
    RATE_UL_PER_S_FIELD_NUMBER: _ClassVar[int]
    REMAINING_S_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    STEPS_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    STEP_TEXT_FIELD_NUMBER: _ClassVar[int]
    TARGET_FIELD_NUMBER: _ClassVar[int]
    TIME_S_FIELD_NUMBER: _ClassVar[int]
    TOTAL_S_FIELD_NUMBER: _ClassVar[int]
    TRAVEL_UL_FIELD_NUMBER: _ClassVar[int]
    VALID_UNTIL_UNIX_S_FIELD_NUMBER: _ClassVar[int]
    backlash_ul: float
    delay_s: float
    fault: str
    rate_ul_per_s: float
    remaining_s: float
    state: str
    step: int
    step_text: str
    steps: int
    target: float
    time_s: float
    total_s: float
    travel_ul: float
    valid_until_unix_s: float
    def __init__(self, time_s: _Optional[float] = ..., rate_ul_per_s: _Optional[float] = ..., valid_until_unix_s: _Optional[float] = ..., travel_ul: _Optional[float] = ..., state: _Optional[str] = ..., fault: _Optional[str] = ..., step: _Optional[int] = ..., steps: _Optional[int] = ..., step_text: _Optional[str] = ..., target: _Optional[float] = ..., remaining_s: _Optional[float] = ..., total_s: _Optional[float] = ..., backlash_ul: _Optional[float] = ..., delay_s: _Optional[float] = ...) -> None: ...

class End(_message.Message):
    __slots__ = ["frames", "reason"]
    FRAMES_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    frames: int
    reason: str
    def __init__(self, frames: _Optional[int] = ..., reason: _Optional[str] = ...) -> None: ...

class Event(_message.Message):
    __slots__ = ["camera", "cycle", "dose", "end", "gap", "heartbeat", "linear_range", "mark", "modulus", "notice", "relaxation", "run_id", "sample", "seek", "sequence", "settings", "step", "thermal", "thermostat"]
    CAMERA_FIELD_NUMBER: _ClassVar[int]
    CYCLE_FIELD_NUMBER: _ClassVar[int]
    DOSE_FIELD_NUMBER: _ClassVar[int]
    END_FIELD_NUMBER: _ClassVar[int]
    GAP_FIELD_NUMBER: _ClassVar[int]
    HEARTBEAT_FIELD_NUMBER: _ClassVar[int]
    LINEAR_RANGE_FIELD_NUMBER: _ClassVar[int]
    MARK_FIELD_NUMBER: _ClassVar[int]
    MODULUS_FIELD_NUMBER: _ClassVar[int]
    NOTICE_FIELD_NUMBER: _ClassVar[int]
    RELAXATION_FIELD_NUMBER: _ClassVar[int]
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    SAMPLE_FIELD_NUMBER: _ClassVar[int]
    SEEK_FIELD_NUMBER: _ClassVar[int]
    SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    SETTINGS_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    THERMAL_FIELD_NUMBER: _ClassVar[int]
    THERMOSTAT_FIELD_NUMBER: _ClassVar[int]
    camera: Camera
    cycle: Modulus
    dose: Dose
    end: End
    gap: Gap
    heartbeat: Status
    linear_range: LinearRange
    mark: Mark
    modulus: Modulus
    notice: Notice
    relaxation: Relaxation
    run_id: str
    sample: Sample
    seek: Seek
    sequence: int
    settings: Settings
    step: Step
    thermal: Thermal
    thermostat: Thermostat
    def __init__(self, run_id: _Optional[str] = ..., sequence: _Optional[int] = ..., sample: _Optional[_Union[Sample, _Mapping]] = ..., modulus: _Optional[_Union[Modulus, _Mapping]] = ..., end: _Optional[_Union[End, _Mapping]] = ..., cycle: _Optional[_Union[Modulus, _Mapping]] = ..., step: _Optional[_Union[Step, _Mapping]] = ..., relaxation: _Optional[_Union[Relaxation, _Mapping]] = ..., linear_range: _Optional[_Union[LinearRange, _Mapping]] = ..., settings: _Optional[_Union[Settings, _Mapping]] = ..., mark: _Optional[_Union[Mark, _Mapping]] = ..., notice: _Optional[_Union[Notice, _Mapping]] = ..., seek: _Optional[_Union[Seek, _Mapping]] = ..., heartbeat: _Optional[_Union[Status, _Mapping]] = ..., gap: _Optional[_Union[Gap, _Mapping]] = ..., thermal: _Optional[_Union[Thermal, _Mapping]] = ..., dose: _Optional[_Union[Dose, _Mapping]] = ..., camera: _Optional[_Union[Camera, _Mapping]] = ..., thermostat: _Optional[_Union[Thermostat, _Mapping]] = ...) -> None: ...

class Gap(_message.Message):
    __slots__ = ["first_sequence", "last_sequence", "reason"]
    FIRST_SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    LAST_SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    first_sequence: int
    last_sequence: int
    reason: str
    def __init__(self, first_sequence: _Optional[int] = ..., last_sequence: _Optional[int] = ..., reason: _Optional[str] = ...) -> None: ...

class LinearRange(_message.Message):
    __slots__ = ["bursts", "frequency_hz", "linear_to_strain", "modulus_mn_per_m", "non_linear_from_strain", "source"]
    BURSTS_FIELD_NUMBER: _ClassVar[int]
    FREQUENCY_HZ_FIELD_NUMBER: _ClassVar[int]
    LINEAR_TO_STRAIN_FIELD_NUMBER: _ClassVar[int]
    MODULUS_MN_PER_M_FIELD_NUMBER: _ClassVar[int]
    NON_LINEAR_FROM_STRAIN_FIELD_NUMBER: _ClassVar[int]
    SOURCE_FIELD_NUMBER: _ClassVar[int]
    bursts: int
    frequency_hz: float
    linear_to_strain: float
    modulus_mn_per_m: float
    non_linear_from_strain: float
    source: str
    def __init__(self, frequency_hz: _Optional[float] = ..., bursts: _Optional[int] = ..., modulus_mn_per_m: _Optional[float] = ..., linear_to_strain: _Optional[float] = ..., non_linear_from_strain: _Optional[float] = ..., source: _Optional[str] = ...) -> None: ...

class Mark(_message.Message):
    __slots__ = ["frame", "text", "time_s", "unix_s"]
    FRAME_FIELD_NUMBER: _ClassVar[int]
    TEXT_FIELD_NUMBER: _ClassVar[int]
    TIME_S_FIELD_NUMBER: _ClassVar[int]
    UNIX_S_FIELD_NUMBER: _ClassVar[int]
    frame: int
    text: str
    time_s: float
    unix_s: float
    def __init__(self, unix_s: _Optional[float] = ..., frame: _Optional[int] = ..., time_s: _Optional[float] = ..., text: _Optional[str] = ...) -> None: ...

class Modulus(_message.Message):
    __slots__ = ["area_harmonics", "area_thd", "blank_loss_mn_per_m", "blank_storage_mn_per_m", "budget", "capillary_number", "cycles", "end_s", "energy_lost_mj_per_m2", "fit_area", "fit_start_s", "fit_tension_mn_per_m", "frequency_hz", "frequency_sd_hz", "largest_uncertainty", "loop_strain", "loop_tension_mn_per_m", "loss_mn_per_m", "loss_sd_mn_per_m", "loss_uncertainty_mn_per_m", "mean_tension_mn_per_m", "mean_tension_sd_mn_per_m", "modulus_mn_per_m", "modulus_sd_mn_per_m", "modulus_uncertainty_mn_per_m", "phase_deg", "phase_sd_deg", "phase_uncertainty_deg", "provisional", "source", "start_s", "stiffening_compression", "stiffening_extension", "storage_mn_per_m", "storage_sd_mn_per_m", "storage_uncertainty_mn_per_m", "strain_amplitude", "strain_amplitude_sd", "tension_harmonics", "tension_thd", "viscosity_mn_s_per_m", "viscosity_sd_mn_s_per_m", "warnings"]
    class BudgetTerm(_message.Message):
        __slots__ = ["loss_mn_per_m", "source", "storage_mn_per_m"]
        LOSS_MN_PER_M_FIELD_NUMBER: _ClassVar[int]
        SOURCE_FIELD_NUMBER: _ClassVar[int]
        STORAGE_MN_PER_M_FIELD_NUMBER: _ClassVar[int]
        loss_mn_per_m: float
        source: str
        storage_mn_per_m: float
        def __init__(self, source: _Optional[str] = ..., storage_mn_per_m: _Optional[float] = ..., loss_mn_per_m: _Optional[float] = ...) -> None: ...
    AREA_HARMONICS_FIELD_NUMBER: _ClassVar[int]
    AREA_THD_FIELD_NUMBER: _ClassVar[int]
    BLANK_LOSS_MN_PER_M_FIELD_NUMBER: _ClassVar[int]
    BLANK_STORAGE_MN_PER_M_FIELD_NUMBER: _ClassVar[int]
    BUDGET_FIELD_NUMBER: _ClassVar[int]
    CAPILLARY_NUMBER_FIELD_NUMBER: _ClassVar[int]
    CYCLES_FIELD_NUMBER: _ClassVar[int]
    END_S_FIELD_NUMBER: _ClassVar[int]
    ENERGY_LOST_MJ_PER_M2_FIELD_NUMBER: _ClassVar[int]
    FIT_AREA_FIELD_NUMBER: _ClassVar[int]
    FIT_START_S_FIELD_NUMBER: _ClassVar[int]
    FIT_TENSION_MN_PER_M_FIELD_NUMBER: _ClassVar[int]
    FREQUENCY_HZ_FIELD_NUMBER: _ClassVar[int]
    FREQUENCY_SD_HZ_FIELD_NUMBER: _ClassVar[int]
    LARGEST_UNCERTAINTY_FIELD_NUMBER: _ClassVar[int]
    LOOP_STRAIN_FIELD_NUMBER: _ClassVar[int]
    LOOP_TENSION_MN_PER_M_FIELD_NUMBER: _ClassVar[int]
    LOSS_MN_PER_M_FIELD_NUMBER: _ClassVar[int]
    LOSS_SD_MN_PER_M_FIELD_NUMBER: _ClassVar[int]
    LOSS_UNCERTAINTY_MN_PER_M_FIELD_NUMBER: _ClassVar[int]
    MEAN_TENSION_MN_PER_M_FIELD_NUMBER: _ClassVar[int]
    MEAN_TENSION_SD_MN_PER_M_FIELD_NUMBER: _ClassVar[int]
    MODULUS_MN_PER_M_FIELD_NUMBER: _ClassVar[int]
    MODULUS_SD_MN_PER_M_FIELD_NUMBER: _ClassVar[int]
    MODULUS_UNCERTAINTY_MN_PER_M_FIELD_NUMBER: _ClassVar[int]
    PHASE_DEG_FIELD_NUMBER: _ClassVar[int]
    PHASE_SD_DEG_FIELD_NUMBER: _ClassVar[int]
    PHASE_UNCERTAINTY_DEG_FIELD_NUMBER: _ClassVar[int]
    PROVISIONAL_FIELD_NUMBER: _ClassVar[int]
    SOURCE_FIELD_NUMBER: _ClassVar[int]
    START_S_FIELD_NUMBER: _ClassVar[int]
    STIFFENING_COMPRESSION_FIELD_NUMBER: _ClassVar[int]
    STIFFENING_EXTENSION_FIELD_NUMBER: _ClassVar[int]
    STORAGE_MN_PER_M_FIELD_NUMBER: _ClassVar[int]
    STORAGE_SD_MN_PER_M_FIELD_NUMBER: _ClassVar[int]
    STORAGE_UNCERTAINTY_MN_PER_M_FIELD_NUMBER: _ClassVar[int]
    STRAIN_AMPLITUDE_FIELD_NUMBER: _ClassVar[int]
    STRAIN_AMPLITUDE_SD_FIELD_NUMBER: _ClassVar[int]
    TENSION_HARMONICS_FIELD_NUMBER: _ClassVar[int]
    TENSION_THD_FIELD_NUMBER: _ClassVar[int]
    VISCOSITY_MN_S_PER_M_FIELD_NUMBER: _ClassVar[int]
    VISCOSITY_SD_MN_S_PER_M_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    area_harmonics: _containers.RepeatedScalarFieldContainer[float]
    area_thd: float
    blank_loss_mn_per_m: float
    blank_storage_mn_per_m: float
    budget: _containers.RepeatedCompositeFieldContainer[Modulus.BudgetTerm]
    capillary_number: float
    cycles: float
    end_s: float
    energy_lost_mj_per_m2: float
    fit_area: _containers.RepeatedScalarFieldContainer[float]
    fit_start_s: float
    fit_tension_mn_per_m: _containers.RepeatedScalarFieldContainer[float]
    frequency_hz: float
    frequency_sd_hz: float
    largest_uncertainty: str
    loop_strain: _containers.RepeatedScalarFieldContainer[float]
    loop_tension_mn_per_m: _containers.RepeatedScalarFieldContainer[float]
    loss_mn_per_m: float
    loss_sd_mn_per_m: float
    loss_uncertainty_mn_per_m: float
    mean_tension_mn_per_m: float
    mean_tension_sd_mn_per_m: float
    modulus_mn_per_m: float
    modulus_sd_mn_per_m: float
    modulus_uncertainty_mn_per_m: float
    phase_deg: float
    phase_sd_deg: float
    phase_uncertainty_deg: float
    provisional: bool
    source: str
    start_s: float
    stiffening_compression: float
    stiffening_extension: float
    storage_mn_per_m: float
    storage_sd_mn_per_m: float
    storage_uncertainty_mn_per_m: float
    strain_amplitude: float
    strain_amplitude_sd: float
    tension_harmonics: _containers.RepeatedScalarFieldContainer[float]
    tension_thd: float
    viscosity_mn_s_per_m: float
    viscosity_sd_mn_s_per_m: float
    warnings: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, provisional: bool = ..., start_s: _Optional[float] = ..., end_s: _Optional[float] = ..., cycles: _Optional[float] = ..., frequency_hz: _Optional[float] = ..., frequency_sd_hz: _Optional[float] = ..., modulus_mn_per_m: _Optional[float] = ..., modulus_sd_mn_per_m: _Optional[float] = ..., phase_deg: _Optional[float] = ..., phase_sd_deg: _Optional[float] = ..., storage_mn_per_m: _Optional[float] = ..., storage_sd_mn_per_m: _Optional[float] = ..., loss_mn_per_m: _Optional[float] = ..., loss_sd_mn_per_m: _Optional[float] = ..., viscosity_mn_s_per_m: _Optional[float] = ..., viscosity_sd_mn_s_per_m: _Optional[float] = ..., mean_tension_mn_per_m: _Optional[float] = ..., mean_tension_sd_mn_per_m: _Optional[float] = ..., strain_amplitude: _Optional[float] = ..., strain_amplitude_sd: _Optional[float] = ..., area_thd: _Optional[float] = ..., tension_thd: _Optional[float] = ..., area_harmonics: _Optional[_Iterable[float]] = ..., tension_harmonics: _Optional[_Iterable[float]] = ..., stiffening_extension: _Optional[float] = ..., stiffening_compression: _Optional[float] = ..., energy_lost_mj_per_m2: _Optional[float] = ..., loop_strain: _Optional[_Iterable[float]] = ..., loop_tension_mn_per_m: _Optional[_Iterable[float]] = ..., fit_start_s: _Optional[float] = ..., fit_tension_mn_per_m: _Optional[_Iterable[float]] = ..., fit_area: _Optional[_Iterable[float]] = ..., capillary_number: _Optional[float] = ..., source: _Optional[str] = ..., warnings: _Optional[_Iterable[str]] = ..., modulus_uncertainty_mn_per_m: _Optional[float] = ..., phase_uncertainty_deg: _Optional[float] = ..., storage_uncertainty_mn_per_m: _Optional[float] = ..., loss_uncertainty_mn_per_m: _Optional[float] = ..., budget: _Optional[_Iterable[_Union[Modulus.BudgetTerm, _Mapping]]] = ..., largest_uncertainty: _Optional[str] = ..., blank_storage_mn_per_m: _Optional[float] = ..., blank_loss_mn_per_m: _Optional[float] = ...) -> None: ...

class Notice(_message.Message):
    __slots__ = ["frame", "text", "time_s", "unix_s"]
    FRAME_FIELD_NUMBER: _ClassVar[int]
    TEXT_FIELD_NUMBER: _ClassVar[int]
    TIME_S_FIELD_NUMBER: _ClassVar[int]
    UNIX_S_FIELD_NUMBER: _ClassVar[int]
    frame: int
    text: str
    time_s: float
    unix_s: float
    def __init__(self, unix_s: _Optional[float] = ..., frame: _Optional[int] = ..., time_s: _Optional[float] = ..., text: _Optional[str] = ...) -> None: ...

class Relaxation(_message.Message):
    __slots__ = ["bursts", "equilibrium_mn_per_m", "equilibrium_sd_mn_per_m", "equilibrium_uncertainty_mn_per_m", "limit_mn_per_m", "limit_sd_mn_per_m", "limit_uncertainty_mn_per_m", "model", "reduced_chi_square", "rms_misfit", "source", "time_s", "time_sd_s", "time_uncertainty_s", "warnings"]
    BURSTS_FIELD_NUMBER: _ClassVar[int]
    EQUILIBRIUM_MN_PER_M_FIELD_NUMBER: _ClassVar[int]
    EQUILIBRIUM_SD_MN_PER_M_FIELD_NUMBER: _ClassVar[int]
    EQUILIBRIUM_UNCERTAINTY_MN_PER_M_FIELD_NUMBER: _ClassVar[int]
    LIMIT_MN_PER_M_FIELD_NUMBER: _ClassVar[int]
    LIMIT_SD_MN_PER_M_FIELD_NUMBER: _ClassVar[int]
    LIMIT_UNCERTAINTY_MN_PER_M_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    REDUCED_CHI_SQUARE_FIELD_NUMBER: _ClassVar[int]
    RMS_MISFIT_FIELD_NUMBER: _ClassVar[int]
    SOURCE_FIELD_NUMBER: _ClassVar[int]
    TIME_SD_S_FIELD_NUMBER: _ClassVar[int]
    TIME_S_FIELD_NUMBER: _ClassVar[int]
    TIME_UNCERTAINTY_S_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    bursts: int
    equilibrium_mn_per_m: float
    equilibrium_sd_mn_per_m: float
    equilibrium_uncertainty_mn_per_m: float
    limit_mn_per_m: float
    limit_sd_mn_per_m: float
    limit_uncertainty_mn_per_m: float
    model: str
    reduced_chi_square: float
    rms_misfit: float
    source: str
    time_s: float
    time_sd_s: float
    time_uncertainty_s: float
    warnings: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, model: _Optional[str] = ..., bursts: _Optional[int] = ..., limit_mn_per_m: _Optional[float] = ..., limit_sd_mn_per_m: _Optional[float] = ..., time_s: _Optional[float] = ..., time_sd_s: _Optional[float] = ..., equilibrium_mn_per_m: _Optional[float] = ..., equilibrium_sd_mn_per_m: _Optional[float] = ..., reduced_chi_square: _Optional[float] = ..., rms_misfit: _Optional[float] = ..., source: _Optional[str] = ..., warnings: _Optional[_Iterable[str]] = ..., limit_uncertainty_mn_per_m: _Optional[float] = ..., time_uncertainty_s: _Optional[float] = ..., equilibrium_uncertainty_mn_per_m: _Optional[float] = ...) -> None: ...

class Sample(_message.Message):
    __slots__ = ["apex_pressure_pa", "apex_radius_mm", "apex_x_px", "apex_y_px", "area_by_distortion", "area_by_edge", "area_by_holder", "area_mm2", "area_per_aspect", "area_per_readout_s", "area_uncertainty_mm2", "arrival_unix_s", "base_diameter_mm", "blur_px", "bond", "contact_angle_deg", "contact_angle_left_deg", "contact_angle_right_deg", "delta_rho_kg_per_m3", "density_kg_per_m3", "density_uncertainty_kg_per_m3", "edge_points", "estimates", "frame", "frames_lost", "geometry", "height_mm", "least_linear_depth_mm", "linearity_p", "method", "neumann", "pixel_aspect", "pixel_aspect_uncertainty", "px_per_mm", "readout_s", "readout_uncertainty_s", "reason", "regression", "residual_px", "source", "surface_age_s", "temperature_c", "temperature_steady", "tension_by_distortion", "tension_by_edge", "tension_by_scale", "tension_mn_per_m", "tension_per_aspect", "tension_per_readout_s", "tension_per_strain_by_compression", "tension_per_strain_by_misfit", "tension_sd_mn_per_m", "tension_uncertainty_mn_per_m", "tilt_deg", "time_s", "volume_mm3", "volume_uncertainty_mm3", "warnings", "worthington"]
    class Estimate(_message.Message):
        __slots__ = ["contact_angle_deg", "method", "reason", "tension_mn_per_m", "tension_sd_mn_per_m"]
        CONTACT_ANGLE_DEG_FIELD_NUMBER: _ClassVar[int]
        METHOD_FIELD_NUMBER: _ClassVar[int]
        REASON_FIELD_NUMBER: _ClassVar[int]
        TENSION_MN_PER_M_FIELD_NUMBER: _ClassVar[int]
        TENSION_SD_MN_PER_M_FIELD_NUMBER: _ClassVar[int]
        contact_angle_deg: float
        method: str
        reason: str
        tension_mn_per_m: float
        tension_sd_mn_per_m: float
        def __init__(self, method: _Optional[str] = ..., tension_mn_per_m: _Optional[float] = ..., tension_sd_mn_per_m: _Optional[float] = ..., contact_angle_deg: _Optional[float] = ..., reason: _Optional[str] = ...) -> None: ...
    class RegressionPoint(_message.Message):
        __slots__ = ["curvature_per_mm", "curvature_sd_per_mm", "depth_mm", "pressure_pa"]
        CURVATURE_PER_MM_FIELD_NUMBER: _ClassVar[int]
        CURVATURE_SD_PER_MM_FIELD_NUMBER: _ClassVar[int]
        DEPTH_MM_FIELD_NUMBER: _ClassVar[int]
        PRESSURE_PA_FIELD_NUMBER: _ClassVar[int]
        curvature_per_mm: float
        curvature_sd_per_mm: float
        depth_mm: float
        pressure_pa: float
        def __init__(self, depth_mm: _Optional[float] = ..., pressure_pa: _Optional[float] = ..., curvature_per_mm: _Optional[float] = ..., curvature_sd_per_mm: _Optional[float] = ...) -> None: ...
    APEX_PRESSURE_PA_FIELD_NUMBER: _ClassVar[int]
    APEX_RADIUS_MM_FIELD_NUMBER: _ClassVar[int]
    APEX_X_PX_FIELD_NUMBER: _ClassVar[int]
    APEX_Y_PX_FIELD_NUMBER: _ClassVar[int]
    AREA_BY_DISTORTION_FIELD_NUMBER: _ClassVar[int]
    AREA_BY_EDGE_FIELD_NUMBER: _ClassVar[int]
    AREA_BY_HOLDER_FIELD_NUMBER: _ClassVar[int]
    AREA_MM2_FIELD_NUMBER: _ClassVar[int]
    AREA_PER_ASPECT_FIELD_NUMBER: _ClassVar[int]
    AREA_PER_READOUT_S_FIELD_NUMBER: _ClassVar[int]
    AREA_UNCERTAINTY_MM2_FIELD_NUMBER: _ClassVar[int]
    ARRIVAL_UNIX_S_FIELD_NUMBER: _ClassVar[int]
    BASE_DIAMETER_MM_FIELD_NUMBER: _ClassVar[int]
    BLUR_PX_FIELD_NUMBER: _ClassVar[int]
    BOND_FIELD_NUMBER: _ClassVar[int]
    CONTACT_ANGLE_DEG_FIELD_NUMBER: _ClassVar[int]
    CONTACT_ANGLE_LEFT_DEG_FIELD_NUMBER: _ClassVar[int]
    CONTACT_ANGLE_RIGHT_DEG_FIELD_NUMBER: _ClassVar[int]
    DELTA_RHO_KG_PER_M3_FIELD_NUMBER: _ClassVar[int]
    DENSITY_KG_PER_M3_FIELD_NUMBER: _ClassVar[int]
    DENSITY_UNCERTAINTY_KG_PER_M3_FIELD_NUMBER: _ClassVar[int]
    EDGE_POINTS_FIELD_NUMBER: _ClassVar[int]
    ESTIMATES_FIELD_NUMBER: _ClassVar[int]
    FRAMES_LOST_FIELD_NUMBER: _ClassVar[int]
    FRAME_FIELD_NUMBER: _ClassVar[int]
    GEOMETRY_FIELD_NUMBER: _ClassVar[int]
    HEIGHT_MM_FIELD_NUMBER: _ClassVar[int]
    LEAST_LINEAR_DEPTH_MM_FIELD_NUMBER: _ClassVar[int]
    LINEARITY_P_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    NEUMANN_FIELD_NUMBER: _ClassVar[int]
    PIXEL_ASPECT_FIELD_NUMBER: _ClassVar[int]
    PIXEL_ASPECT_UNCERTAINTY_FIELD_NUMBER: _ClassVar[int]
    PX_PER_MM_FIELD_NUMBER: _ClassVar[int]
    READOUT_S_FIELD_NUMBER: _ClassVar[int]
    READOUT_UNCERTAINTY_S_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    REGRESSION_FIELD_NUMBER: _ClassVar[int]
    RESIDUAL_PX_FIELD_NUMBER: _ClassVar[int]
    SOURCE_FIELD_NUMBER: _ClassVar[int]
    SURFACE_AGE_S_FIELD_NUMBER: _ClassVar[int]
    TEMPERATURE_C_FIELD_NUMBER: _ClassVar[int]
    TEMPERATURE_STEADY_FIELD_NUMBER: _ClassVar[int]
    TENSION_BY_DISTORTION_FIELD_NUMBER: _ClassVar[int]
    TENSION_BY_EDGE_FIELD_NUMBER: _ClassVar[int]
    TENSION_BY_SCALE_FIELD_NUMBER: _ClassVar[int]
    TENSION_MN_PER_M_FIELD_NUMBER: _ClassVar[int]
    TENSION_PER_ASPECT_FIELD_NUMBER: _ClassVar[int]
    TENSION_PER_READOUT_S_FIELD_NUMBER: _ClassVar[int]
    TENSION_PER_STRAIN_BY_COMPRESSION_FIELD_NUMBER: _ClassVar[int]
    TENSION_PER_STRAIN_BY_MISFIT_FIELD_NUMBER: _ClassVar[int]
    TENSION_SD_MN_PER_M_FIELD_NUMBER: _ClassVar[int]
    TENSION_UNCERTAINTY_MN_PER_M_FIELD_NUMBER: _ClassVar[int]
    TILT_DEG_FIELD_NUMBER: _ClassVar[int]
    TIME_S_FIELD_NUMBER: _ClassVar[int]
    VOLUME_MM3_FIELD_NUMBER: _ClassVar[int]
    VOLUME_UNCERTAINTY_MM3_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    WORTHINGTON_FIELD_NUMBER: _ClassVar[int]
    apex_pressure_pa: float
    apex_radius_mm: float
    apex_x_px: float
    apex_y_px: float
    area_by_distortion: float
    area_by_edge: float
    area_by_holder: float
    area_mm2: float
    area_per_aspect: float
    area_per_readout_s: float
    area_uncertainty_mm2: float
    arrival_unix_s: float
    base_diameter_mm: float
    blur_px: float
    bond: float
    contact_angle_deg: float
    contact_angle_left_deg: float
    contact_angle_right_deg: float
    delta_rho_kg_per_m3: float
    density_kg_per_m3: float
    density_uncertainty_kg_per_m3: float
    edge_points: int
    estimates: _containers.RepeatedCompositeFieldContainer[Sample.Estimate]
    frame: int
    frames_lost: int
    geometry: str
    height_mm: float
    least_linear_depth_mm: float
    linearity_p: float
    method: str
    neumann: float
    pixel_aspect: float
    pixel_aspect_uncertainty: float
    px_per_mm: float
    readout_s: float
    readout_uncertainty_s: float
    reason: str
    regression: _containers.RepeatedCompositeFieldContainer[Sample.RegressionPoint]
    residual_px: float
    source: str
    surface_age_s: float
    temperature_c: float
    temperature_steady: bool
    tension_by_distortion: float
    tension_by_edge: float
    tension_by_scale: float
    tension_mn_per_m: float
    tension_per_aspect: float
    tension_per_readout_s: float
    tension_per_strain_by_compression: float
    tension_per_strain_by_misfit: float
    tension_sd_mn_per_m: float
    tension_uncertainty_mn_per_m: float
    tilt_deg: float
    time_s: float
    volume_mm3: float
    volume_uncertainty_mm3: float
    warnings: _containers.RepeatedScalarFieldContainer[str]
    worthington: float
    def __init__(self, frame: _Optional[int] = ..., time_s: _Optional[float] = ..., tension_mn_per_m: _Optional[float] = ..., tension_sd_mn_per_m: _Optional[float] = ..., tension_uncertainty_mn_per_m: _Optional[float] = ..., area_mm2: _Optional[float] = ..., volume_mm3: _Optional[float] = ..., area_uncertainty_mm2: _Optional[float] = ..., volume_uncertainty_mm3: _Optional[float] = ..., bond: _Optional[float] = ..., worthington: _Optional[float] = ..., neumann: _Optional[float] = ..., residual_px: _Optional[float] = ..., contact_angle_deg: _Optional[float] = ..., contact_angle_left_deg: _Optional[float] = ..., contact_angle_right_deg: _Optional[float] = ..., height_mm: _Optional[float] = ..., base_diameter_mm: _Optional[float] = ..., apex_radius_mm: _Optional[float] = ..., px_per_mm: _Optional[float] = ..., tilt_deg: _Optional[float] = ..., apex_x_px: _Optional[float] = ..., apex_y_px: _Optional[float] = ..., blur_px: _Optional[float] = ..., edge_points: _Optional[int] = ..., geometry: _Optional[str] = ..., source: _Optional[str] = ..., warnings: _Optional[_Iterable[str]] = ..., reason: _Optional[str] = ..., arrival_unix_s: _Optional[float] = ..., frames_lost: _Optional[int] = ..., temperature_c: _Optional[float] = ..., density_kg_per_m3: _Optional[float] = ..., density_uncertainty_kg_per_m3: _Optional[float] = ..., method: _Optional[str] = ..., estimates: _Optional[_Iterable[_Union[Sample.Estimate, _Mapping]]] = ..., regression: _Optional[_Iterable[_Union[Sample.RegressionPoint, _Mapping]]] = ..., apex_pressure_pa: _Optional[float] = ..., linearity_p: _Optional[float] = ..., least_linear_depth_mm: _Optional[float] = ..., pixel_aspect: _Optional[float] = ..., pixel_aspect_uncertainty: _Optional[float] = ..., readout_s: _Optional[float] = ..., readout_uncertainty_s: _Optional[float] = ..., tension_per_aspect: _Optional[float] = ..., area_per_aspect: _Optional[float] = ..., tension_per_readout_s: _Optional[float] = ..., area_per_readout_s: _Optional[float] = ..., tension_by_distortion: _Optional[float] = ..., area_by_distortion: _Optional[float] = ..., tension_by_edge: _Optional[float] = ..., area_by_edge: _Optional[float] = ..., tension_by_scale: _Optional[float] = ..., area_by_holder: _Optional[float] = ..., tension_per_strain_by_misfit: _Optional[float] = ..., tension_per_strain_by_compression: _Optional[float] = ..., delta_rho_kg_per_m3: _Optional[float] = ..., surface_age_s: _Optional[float] = ..., temperature_steady: bool = ...) -> None: ...

class Seek(_message.Message):
    __slots__ = ["frame", "time_s"]
    FRAME_FIELD_NUMBER: _ClassVar[int]
    TIME_S_FIELD_NUMBER: _ClassVar[int]
    frame: int
    time_s: float
    def __init__(self, frame: _Optional[int] = ..., time_s: _Optional[float] = ...) -> None: ...

class Settings(_message.Message):
    __slots__ = ["calibration", "delta_rho_kg_per_m3", "program", "programme", "source", "unix_s", "values", "viscosity_mpa_s"]
    class ValuesEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    CALIBRATION_FIELD_NUMBER: _ClassVar[int]
    DELTA_RHO_KG_PER_M3_FIELD_NUMBER: _ClassVar[int]
    PROGRAMME_FIELD_NUMBER: _ClassVar[int]
    PROGRAM_FIELD_NUMBER: _ClassVar[int]
    SOURCE_FIELD_NUMBER: _ClassVar[int]
    UNIX_S_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    VISCOSITY_MPA_S_FIELD_NUMBER: _ClassVar[int]
    calibration: str
    delta_rho_kg_per_m3: float
    program: str
    programme: str
    source: str
    unix_s: float
    values: _containers.ScalarMap[str, str]
    viscosity_mpa_s: float
    def __init__(self, unix_s: _Optional[float] = ..., program: _Optional[str] = ..., source: _Optional[str] = ..., values: _Optional[_Mapping[str, str]] = ..., calibration: _Optional[str] = ..., delta_rho_kg_per_m3: _Optional[float] = ..., viscosity_mpa_s: _Optional[float] = ..., programme: _Optional[str] = ...) -> None: ...

class Status(_message.Message):
    __slots__ = ["control_endpoint", "dose", "end_s", "frame", "frames", "frames_lost", "frames_per_s", "last_sequence", "live", "program", "program_loaded", "pump_connected", "recording", "recording_fault", "recording_frames", "run_id", "source", "speed", "stage", "start_s", "state", "thermostat", "time_s", "unix_s"]
    CONTROL_ENDPOINT_FIELD_NUMBER: _ClassVar[int]
    DOSE_FIELD_NUMBER: _ClassVar[int]
    END_S_FIELD_NUMBER: _ClassVar[int]
    FRAMES_FIELD_NUMBER: _ClassVar[int]
    FRAMES_LOST_FIELD_NUMBER: _ClassVar[int]
    FRAMES_PER_S_FIELD_NUMBER: _ClassVar[int]
    FRAME_FIELD_NUMBER: _ClassVar[int]
    LAST_SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    LIVE_FIELD_NUMBER: _ClassVar[int]
    PROGRAM_FIELD_NUMBER: _ClassVar[int]
    PROGRAM_LOADED_FIELD_NUMBER: _ClassVar[int]
    PUMP_CONNECTED_FIELD_NUMBER: _ClassVar[int]
    RECORDING_FAULT_FIELD_NUMBER: _ClassVar[int]
    RECORDING_FIELD_NUMBER: _ClassVar[int]
    RECORDING_FRAMES_FIELD_NUMBER: _ClassVar[int]
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    SOURCE_FIELD_NUMBER: _ClassVar[int]
    SPEED_FIELD_NUMBER: _ClassVar[int]
    STAGE_FIELD_NUMBER: _ClassVar[int]
    START_S_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    THERMOSTAT_FIELD_NUMBER: _ClassVar[int]
    TIME_S_FIELD_NUMBER: _ClassVar[int]
    UNIX_S_FIELD_NUMBER: _ClassVar[int]
    control_endpoint: str
    dose: Dose
    end_s: float
    frame: int
    frames: int
    frames_lost: int
    frames_per_s: float
    last_sequence: int
    live: bool
    program: str
    program_loaded: bool
    pump_connected: bool
    recording: str
    recording_fault: str
    recording_frames: bool
    run_id: str
    source: str
    speed: float
    stage: str
    start_s: float
    state: str
    thermostat: Thermostat
    time_s: float
    unix_s: float
    def __init__(self, unix_s: _Optional[float] = ..., program: _Optional[str] = ..., stage: _Optional[str] = ..., state: _Optional[str] = ..., run_id: _Optional[str] = ..., last_sequence: _Optional[int] = ..., control_endpoint: _Optional[str] = ..., source: _Optional[str] = ..., live: bool = ..., frames: _Optional[int] = ..., frames_lost: _Optional[int] = ..., frames_per_s: _Optional[float] = ..., frame: _Optional[int] = ..., time_s: _Optional[float] = ..., speed: _Optional[float] = ..., start_s: _Optional[float] = ..., end_s: _Optional[float] = ..., recording: _Optional[str] = ..., recording_frames: bool = ..., recording_fault: _Optional[str] = ..., dose: _Optional[_Union[Dose, _Mapping]] = ..., program_loaded: bool = ..., pump_connected: bool = ..., thermostat: _Optional[_Union[Thermostat, _Mapping]] = ...) -> None: ...

class Step(_message.Message):
    __slots__ = ["end_s", "final_modulus_mn_per_m", "initial_modulus_mn_per_m", "relaxation_time_s", "relaxation_time_sd_s", "source", "start_s", "strain", "warnings"]
    END_S_FIELD_NUMBER: _ClassVar[int]
    FINAL_MODULUS_MN_PER_M_FIELD_NUMBER: _ClassVar[int]
    INITIAL_MODULUS_MN_PER_M_FIELD_NUMBER: _ClassVar[int]
    RELAXATION_TIME_SD_S_FIELD_NUMBER: _ClassVar[int]
    RELAXATION_TIME_S_FIELD_NUMBER: _ClassVar[int]
    SOURCE_FIELD_NUMBER: _ClassVar[int]
    START_S_FIELD_NUMBER: _ClassVar[int]
    STRAIN_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    end_s: float
    final_modulus_mn_per_m: float
    initial_modulus_mn_per_m: float
    relaxation_time_s: float
    relaxation_time_sd_s: float
    source: str
    start_s: float
    strain: float
    warnings: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, start_s: _Optional[float] = ..., end_s: _Optional[float] = ..., strain: _Optional[float] = ..., relaxation_time_s: _Optional[float] = ..., relaxation_time_sd_s: _Optional[float] = ..., initial_modulus_mn_per_m: _Optional[float] = ..., final_modulus_mn_per_m: _Optional[float] = ..., source: _Optional[str] = ..., warnings: _Optional[_Iterable[str]] = ...) -> None: ...

class Thermal(_message.Message):
    __slots__ = ["density_kg_per_m3", "expansion_per_k", "expansion_sd_per_k", "reference_c", "steps", "tension_mn_per_m", "tension_slope_mn_per_m_k", "tension_slope_sd_mn_per_m_k", "tension_slope_uncertainty_mn_per_m_k", "volume_mm3", "warnings"]
    class Step(_message.Message):
        __slots__ = ["density_kg_per_m3", "frames", "temperature_c", "tension_mn_per_m", "tension_uncertainty_mn_per_m", "volume_mm3"]
        DENSITY_KG_PER_M3_FIELD_NUMBER: _ClassVar[int]
        FRAMES_FIELD_NUMBER: _ClassVar[int]
        TEMPERATURE_C_FIELD_NUMBER: _ClassVar[int]
        TENSION_MN_PER_M_FIELD_NUMBER: _ClassVar[int]
        TENSION_UNCERTAINTY_MN_PER_M_FIELD_NUMBER: _ClassVar[int]
        VOLUME_MM3_FIELD_NUMBER: _ClassVar[int]
        density_kg_per_m3: float
        frames: int
        temperature_c: float
        tension_mn_per_m: float
        tension_uncertainty_mn_per_m: float
        volume_mm3: float
        def __init__(self, temperature_c: _Optional[float] = ..., frames: _Optional[int] = ..., tension_mn_per_m: _Optional[float] = ..., tension_uncertainty_mn_per_m: _Optional[float] = ..., volume_mm3: _Optional[float] = ..., density_kg_per_m3: _Optional[float] = ...) -> None: ...
    DENSITY_KG_PER_M3_FIELD_NUMBER: _ClassVar[int]
    EXPANSION_PER_K_FIELD_NUMBER: _ClassVar[int]
    EXPANSION_SD_PER_K_FIELD_NUMBER: _ClassVar[int]
    REFERENCE_C_FIELD_NUMBER: _ClassVar[int]
    STEPS_FIELD_NUMBER: _ClassVar[int]
    TENSION_MN_PER_M_FIELD_NUMBER: _ClassVar[int]
    TENSION_SLOPE_MN_PER_M_K_FIELD_NUMBER: _ClassVar[int]
    TENSION_SLOPE_SD_MN_PER_M_K_FIELD_NUMBER: _ClassVar[int]
    TENSION_SLOPE_UNCERTAINTY_MN_PER_M_K_FIELD_NUMBER: _ClassVar[int]
    VOLUME_MM3_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    density_kg_per_m3: float
    expansion_per_k: float
    expansion_sd_per_k: float
    reference_c: float
    steps: _containers.RepeatedCompositeFieldContainer[Thermal.Step]
    tension_mn_per_m: float
    tension_slope_mn_per_m_k: float
    tension_slope_sd_mn_per_m_k: float
    tension_slope_uncertainty_mn_per_m_k: float
    volume_mm3: float
    warnings: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, reference_c: _Optional[float] = ..., tension_mn_per_m: _Optional[float] = ..., tension_slope_mn_per_m_k: _Optional[float] = ..., tension_slope_sd_mn_per_m_k: _Optional[float] = ..., volume_mm3: _Optional[float] = ..., density_kg_per_m3: _Optional[float] = ..., expansion_per_k: _Optional[float] = ..., expansion_sd_per_k: _Optional[float] = ..., steps: _Optional[_Iterable[_Union[Thermal.Step, _Mapping]]] = ..., warnings: _Optional[_Iterable[str]] = ..., tension_slope_uncertainty_mn_per_m_k: _Optional[float] = ...) -> None: ...

class Thermostat(_message.Message):
    __slots__ = ["drift_k_per_min", "fault", "power", "steady", "target_c", "temperature_c", "time_s"]
    DRIFT_K_PER_MIN_FIELD_NUMBER: _ClassVar[int]
    FAULT_FIELD_NUMBER: _ClassVar[int]
    POWER_FIELD_NUMBER: _ClassVar[int]
    STEADY_FIELD_NUMBER: _ClassVar[int]
    TARGET_C_FIELD_NUMBER: _ClassVar[int]
    TEMPERATURE_C_FIELD_NUMBER: _ClassVar[int]
    TIME_S_FIELD_NUMBER: _ClassVar[int]
    drift_k_per_min: float
    fault: str
    power: float
    steady: bool
    target_c: float
    temperature_c: float
    time_s: float
    def __init__(self, time_s: _Optional[float] = ..., temperature_c: _Optional[float] = ..., target_c: _Optional[float] = ..., drift_k_per_min: _Optional[float] = ..., steady: bool = ..., power: _Optional[float] = ..., fault: _Optional[str] = ...) -> None: ...
