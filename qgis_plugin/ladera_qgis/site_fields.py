"""The fields that several algorithms show. A setting has only its label here: the rest is Ladera's."""

from .fields import Exports, Flag, Lines, Setting
from .map_fields import Constraints, Outlines, Place, TerrainField, WeatherField

DEM = TerrainField("DEM", "Terrain (DEM)", about="A raster of heights. Get terrain downloads one.")
PARCEL = Outlines("PARCEL", "Boundary", about="A scratch layer will do, and edits need not be saved.")
WEATHER = (
    WeatherField(
        "WEATHER",
        "Weather file",
        about="EPW, TMY, PVGIS or CSV. Left empty, it is any that Get terrain saved with the terrain. "
        "Type pvgis to download a year, which tells PVGIS where the site is.",
        kind="file",
    ),
    Flag("GHI", "Or irradiation (GHI), kWh/m²", about="One total for the year, or twelve with commas between."),
)
RACKS = (
    Setting("STRUCTURE", "Structure", key="layout.structure"),
    Setting("TILT", "Tilt, °", key="layout.tilt"),
    Setting("AZIMUTH", "Azimuth, °", key="layout.azimuth"),
)
LAND = (
    Setting("SETBACK", "Setback from the boundary, m", key="layout.setback_m"),
    Setting("DRAINAGE", "Distance from watercourses, m", key="drainage.buffer_m"),
    Constraints(
        "EXCLUDE",
        "Ground to keep off",
        about="Areas, lines or points. A buffer_m attribute overrides the buffer below.",
        size_label="Its buffer, m",
    ),
    Constraints(
        "EASEMENT",
        "Easements",
        about="Like ground to keep off, but roads and trenches may cross: a pipeline, a power line or a right of way.",
        size_label="Their buffer, m",
    ),
    Constraints(
        "OBSTACLES",
        "Obstacles that cast shade",
        about="Trees, hedges or buildings. A height_m attribute overrides the height below.",
        size_label="Their height, m",
    ),
)
GATE = Place("GATE", "Gate", about="Without one, Ladera proposes a gate.", key="roads.gates", more_label="More gates")
CONNECTION = Place(
    "CONNECTION", "Grid connection", about="It adds stations, trenches and cables.", key="electrical.connection"
)
GRADE = Setting("GRADE", "Design the earthworks", key="grading.enabled")
ROWS = (
    Setting("SPACING", "Spacing", True, key="layout.spacing"),
    Setting("PITCH", "Fixed pitch, m", True, key="layout.pitch_m"),
    Setting("GCR", "Fixed ground cover ratio", True, key="layout.gcr"),
    Setting("TARGET_KWP", "Target size, kWp", True, key="layout.target_kwp"),
    Setting("MAX_SLOPE", "Steepest ground, °", True, key="terrain.max_slope"),
    Setting("ROAD_WIDTH", "Road width, m", True, key="roads.width_m"),
    Setting("MODULES_UP", "Modules up a table", True, key="table.modules_up"),
    Setting("MODULES_ALONG", "Modules along a table", True, key="table.modules_along"),
)
EXPORT = Exports("EXPORT", "Further files to write", True)
READING = (
    Setting("WEATHER_COLUMNS", "Columns of the weather file", True, key="energy.columns"),
    Setting("SKIP_REPAIRS", "Repairs to turn off", True, key="input.skip_repairs"),
)
THE_REST = (
    Setting("DESIGN_HOUR", "Shade-free from, solar hour", True, key="layout.design_hour"),
    Setting("DESIGN_DAY", "Shade-free on, MM-DD", True, key="layout.design_day"),
    Setting("SHADE_ANGLE", "Or shade-free above, °", True, key="layout.shade_angle"),
    Setting("MODULE", "Module (PAN file or CEC name)", True, key="module.model"),
    Setting("INVERTER", "Inverter (OND file or CEC name)", True, key="inverter.model"),
    *READING,
    Flag("CONFIG", "Config file", True, "Any settings, in TOML. The fields here override it.", kind="file"),
    Lines("SETTINGS", "More settings, one a line", True, "Such as piles.spacing_m=5, or a flag such as --z-unit ft."),
)
