"""The stages, as `python -m cellwright.stubs` writes them from their schemas."""

from typing import Literal

from cellwright._scene import Scene
from cellwright._types import Model, Numbers, Path, Text, Texts

__all__ = [
    "anabaena",
    "auxin",
    "bcifs",
    "cube",
    "daffodil",
    "divide",
    "geology",
    "gml",
    "grid",
    "icosphere",
    "ifs",
    "inflate",
    "isosurface",
    "kale",
    "korn_spalding",
    "moss_apex",
    "moss_leaf",
    "polygon",
    "prism",
    "read",
    "sds",
    "shrink_wrap",
    "simplex",
    "tissue",
    "torus",
    "turtle",
]

def anabaena(
    *,
    cells: int | None = 400,
    diffusion: float | None = 0.6,
    decay: float | None = 0.1,
    threshold: float | None = 0.1,
    straight: bool | None = False,
    seed: int | None = 0,
    growth: float | None = None,
    division_length: float | None = 1.2,
    spread: float | None = 0.25,
    frames: int | None = None,
    checkpoint: float | None = None,
    history: bool | None = None,
    restart: bool | None = None,
) -> Scene:
    """A filament of *Anabaena* that keeps its heterocysts evenly spaced as it grows.

    Each edge is a cell, with `kind`, `inhibitor` and its lineage. The report has
    `heterocysts`, and the least, mean and greatest `spacing` between them, in cells.
    """

def auxin(
    *,
    time: float | None = 200.0,
    growth: float | None = 0.01,
    allocation: Literal["with-the-flux", "up-the-gradient"] | None = ...,
    feedback: float | None = 6.0,
    transport: float | None = 6.0,
    diffusion: float | None = 0.1,
    turnover: float | None = 1.0,
    gap: float | None = 0.1,
    seed: int | None = 0,
    spaces: bool | None = True,
    frames: int | None = None,
    checkpoint: float | None = None,
    history: bool | None = None,
    restart: bool | None = None,
) -> Scene:
    """Auxin and its carrier PIN form peaks in a growing, dividing tissue with intercellular
    spaces.

    It starts from the faces that come in, with their `auxin` and `pin` if they have any, or
    from 48 cells. Faces have `kind` and `auxin`, spaces have `flux`, and membranes have
    `pin`. If the faces have a `kind` or a `flux` already, these are `auxin_kind` and
    `auxin_flux`. The report has `cells`, `peaks` and the `division_area`.
    """

def bcifs(
    file: Model | None = None,
    *,
    text: str | None = None,
    preset: Literal["quad-patch", "curve", "c1-curve", "bezier-patch", "sierpinski", "menger", "volume", "doo-sabin", "tree", "oak", "lace", "relief"] | None = None,
    times: Text | None = None,
    depth: int | None = None,
    tolerance: float | None = None,
    relief: float | None = None,
    fill: bool | None = False,
    define: Texts | None = ...,
    roughness: float | None = None,
    seed: int | None = 0,
    volumes: bool | None = False,
    explain: bool | None = False,
) -> Scene:
    """Solves the constraints of a boundary-controlled iterated function system, and builds its
    cells. If a mesh comes before it, each face of that gets a patch, or each solid cell is
    filled; the preset `doo-sabin` gives its limit surface.
    """

def cube(
    *,
    solid: bool | None = False,
) -> Scene:
    """The surface of the cube from -1 to 1.
    """

def daffodil(
    *,
    rows: int | None = 26,
    sides: int | None = 96,
    flare: float | None = 3.0,
    bending: float | None = 0.01,
    seed: int | None = 0,
    contact: bool | None = False,
    frames: int | None = None,
    checkpoint: float | None = None,
    history: bool | None = None,
    restart: bool | None = None,
) -> Scene:
    """The corona of a daffodil: rings that grow ever faster, and angular springs that make even
    waves.

    The report has the largest `strain` of an edge, the `sharpest_fold` in degrees, and the
    number of faces that cross others, `crossing_cells`.
    """

def divide(
    *,
    cells: int | None = None,
    growth: float | None = 0.0,
    rule: Literal["errera", "besson-dumais"] | None = ...,
    epsilon: float | None = None,
    seed: int | None = 0,
    frames: int | None = None,
    checkpoint: float | None = None,
    history: bool | None = None,
    restart: bool | None = None,
) -> Scene:
    """Divides the largest cell of a tissue, or of one hexagon, again and again.

    A face is halved by a circular arc that meets its walls at right angles, a volume by the
    smallest plane, and an edge at its middle. Cells carry their lineage; the report has
    `first_wall`.
    """

def geology(
    file: Model | None = None,
    *,
    text: str | None = None,
    preset: Literal["channel", "complex", "fault", "unconformity", "graben", "dominoes", "thrust", "plunging-fold", "dikes", "growth-strata", "valley"] | None = None,
    time: float | None = None,
    start: float | None = None,
    script: Path | None = None,
    ancestry: Text | None = None,
    space_time: bool | None = False,
    time_scale: float | None = None,
    map: bool | None = False,
    section: Numbers | None = None,
    borehole: Numbers | None = ...,
    resolution: int | None = None,
    exaggerate: float | None = None,
    frames: int | None = None,
    checkpoint: float | None = None,
    history: bool | None = None,
    restart: bool | None = None,
) -> Scene:
    """Run a geological history: beds, erosion, faults, tilts, folds and intrusions.

    A `[block]` scenario gives a solid or a section. Its cells carry `layer`, `name` and
    `age`, and its walls `name` and `contact`.

    A `[terrain]` scenario animates a section. Faces carry `layer`, `name`, `parents` and
    `age`, and edges `name` and `parents`. The report has `keyframes` and `keyframe_times`:
    the beginning, and each time at which the topology changes.
    """

def gml(
    file: Model | None = None,
    *,
    text: str | None = None,
    preset: Literal["gothic-window", "arcade", "extrusions", "gear", "chair", "sculpt"] | None = None,
    eval: Text | None = None,
    define: Texts | None = ...,
    prompt: bool | None = False,
    pick: Texts | None = ...,
    detail: int | None = None,
    levels: int | None = None,
    tolerance: float | None = None,
    camera: Numbers | None = None,
    coarse_backfaces: bool | None = False,
    control: bool | None = False,
    check: bool | None = True,
    max_steps: int | None = 500000000,
    max_memory: int | None = 1024,
    seed: int | None = 0,
) -> Scene:
    """Builds a shape with a program in GML, a stack language on Euler operators.

    A closed surface before this stage is there for the program to edit.
    """

def grid(
    *,
    cells: Numbers | None = ...,
) -> Scene:
    """A block of unit cells from the origin, in one to five dimensions.
    """

def icosphere(
    *,
    levels: int | None = 3,
) -> Scene:
    """A sphere of radius 1, made of triangles.
    """

def ifs(
    file: Model | None = None,
    *,
    text: str | None = None,
    preset: Literal["sierpinski", "fern", "koch", "dragon", "penrose", "b-spline"] | None = None,
    name: Text | None = None,
    depth: int | None = None,
    tolerance: float | None = None,
    points: int | None = None,
    seed: int | None = 0,
) -> Scene:
    """Draws the attractor of an iterated function system, which an automaton may control.
    """

def inflate(
    *,
    pressure: float | None = 0.2,
    young: float | None = 1.0,
    poisson: float | None = 0.3,
    bending: float | None = 0.0002,
    refine: bool | None = True,
    contact: bool | None = False,
    multigrid: bool | None = False,
) -> Scene:
    """Blows up a closed surface, or a hexagonal prism, as a thin elastic shell.

    Faces get `strain`, their relative change of area. The report has `volume`, `energy`,
    `converged`, and the number of faces that cross others, `crossing_cells`.
    """

def isosurface(
    *,
    field: Text | None = ...,
    min: Numbers | None = ...,
    max: Numbers | None = ...,
    step: float | None = 0.1,
    iso: float | None = 0.0,
) -> Scene:
    """The closed surface of all that lies in a box, and where a formula is above a level.
    """

def kale(
    *,
    rows: int | None = 10,
    ratio: float | None = 0.7071067811865476,
    contact: bool | None = False,
    frames: int | None = None,
    checkpoint: float | None = None,
    history: bool | None = None,
    restart: bool | None = None,
) -> Scene:
    """A kale leaf: each row has twice the cells of the last, so the margin buckles into waves
    on waves.

    The report has the largest `strain` of an edge, the `sharpest_fold` in degrees, and the
    number of faces that cross others, `crossing_cells`.
    """

def korn_spalding(
    *,
    steps: int | None = 7,
    frames: int | None = None,
    checkpoint: float | None = None,
    history: bool | None = None,
    restart: bool | None = None,
) -> Scene:
    """Every hexagonal cell divides at once, and springs make the daughters regular hexagons
    again.

    Walls have their `phase`, from 0 to 2, and cells their lineage.
    """

def moss_apex(
    *,
    divisions: int | None = 12,
    angle: float | None = 137.5,
    incline: float | None = 25.0,
    growth: float | None = 1.0,
    leaves: bool | None = False,
    rule: Literal["fixed-angle", "shortest-wall"] | None = ...,
    displacement: float | None = 0.08,
    stem: bool | None = False,
    frames: int | None = None,
    checkpoint: float | None = None,
    history: bool | None = None,
    restart: bool | None = None,
) -> Scene:
    """A moss shoot in three dimensions: inclined planes cut wedges off a three-sided apical
    cell.

    Cells have `kind` (apical, initial, leaf or stem), `birth` and their lineage. The report
    has the `dome_volume` at the start, the `apical_volume`, the `apical_sides`, and the
    `divergence` of the later walls in degrees, with its `divergence_spread`.
    """

def moss_leaf(
    *,
    cells: int | None = 500,
    widening: float | None = 0.55,
    seed: int | None = 0,
    tapered: bool | None = False,
    multigrid: bool | None = False,
    frames: int | None = None,
    checkpoint: float | None = None,
    history: bool | None = None,
    restart: bool | None = None,
) -> Scene:
    """A moss leaf, from one apical cell to a blade of staggered files with a narrow margin and
    midrib.

    Cells have `kind` (apical, blade, margin or midrib) and their lineage, and walls have
    `wall`.
    """

def polygon(
    *,
    sides: int | None = 6,
    radius: float | None = 1.0,
) -> Scene:
    """One regular face in the xy plane.
    """

def prism(
    *,
    sides: int | None = 6,
    radius: float | None = 1.0,
    height: float | None = 1.0,
    solid: bool | None = False,
) -> Scene:
    """The surface of a regular prism round the y axis.
    """

def read(
    file: Path | None = None,
    *,
    format: Text | None = None,
    frame: int | None = None,
    allow_outside: bool | None = False,
    animation: Text | None = None,
    time: float | None = None,
    spacing: Numbers | None = ...,
    smooth: bool | None = False,
    background_label: int | None = 0,
    close_gaps: bool | None = False,
    channel: int | None = None,
    time_point: int | None = None,
    slices: bool | None = False,
) -> Scene:
    """Reads a file, and emits each of its frames.

    The contents decide the format, or else the extension. The format's own options are flags
    too.
    """

def sds(
    file: Model | None = None,
    *,
    text: str | None = None,
    preset: Literal["limb", "six-limbs", "rock", "attractor", "buds", "starfish", "turing", "morphogen-limb", "morphogen-six-limbs", "morphogen-starfish", "coral", "hand", "sheet"] | None = None,
    time: float | None = None,
    scenery: bool | None = False,
    seed: int | None = 0,
    lineage: bool | None = False,
    frames: int | None = None,
    checkpoint: float | None = None,
    history: bool | None = None,
    restart: bool | None = None,
) -> Scene:
    """Grows an organic form from rules in its cells, on a simulated mesh of tetrahedra.

    The organism starts as the model's own body, or as the scene before this stage: a solid,
    a closed surface, or triangles in the plane z = 0.
    """

def shrink_wrap(
    file: Model | None = None,
    *,
    text: str | None = None,
    preset: Literal["two-balls", "molecule", "pebble"] | None = None,
    field: Text | None = None,
    iso: float | None = None,
    epsilon: float | None = None,
    extent: float | None = None,
    frames: int | None = None,
) -> Scene:
    """Wraps triangles round the surface where a field has a given value, small ones where it
    bends.

    The surface must be one closed piece without handles. The report has `epsilon`, and the
    `iso` value that a frame has reached.
    """

def simplex(
    *,
    dim: int | None = 3,
) -> Scene:
    """A solid regular simplex with edges of length 1: a segment, a triangle, a tetrahedron and
    so on.
    """

def tissue(
    file: Model | None = None,
    *,
    text: str | None = None,
    preset: Literal["turing", "auxin", "root", "leaf", "embryo"] | None = None,
    time: float | None = None,
    define: Texts | None = ...,
    seed: int | None = 0,
    frames: int | None = None,
    checkpoint: float | None = None,
    history: bool | None = None,
    restart: bool | None = None,
) -> Scene:
    """Runs a model file of morphogens, growth and division in a tissue that is flat, curved or
    solid.

    The tissue is the scene before this stage, or the model's own body. Cells get their
    lineage, and each morphogen and variable. The report has `cells`, `divisions`,
    `removals`, the integrator's `steps`, and each morphogen's amount as `NAME_amount`.
    """

def torus(
    *,
    radius: float | None = 1.0,
    tube: float | None = 0.4,
    rings: int | None = 48,
    sides: int | None = 24,
) -> Scene:
    """A torus round the y axis, made of quads.
    """

def turtle(
    file: Model | None = None,
    *,
    text: str | None = None,
    preset: Literal["ulam", "tree", "dragon"] | None = None,
    generations: int | None = None,
    step: float | None = None,
    from_: Numbers | None = None,
    direction: Numbers | None = None,
) -> Scene:
    """Draws a bracketed, parametric L-system on a surface, or on a sphere if none comes before
    it.
    """

class _Stages:
    def anabaena(
        self,
        *,
        cells: int | None = 400,
        diffusion: float | None = 0.6,
        decay: float | None = 0.1,
        threshold: float | None = 0.1,
        straight: bool | None = False,
        seed: int | None = 0,
        growth: float | None = None,
        division_length: float | None = 1.2,
        spread: float | None = 0.25,
        frames: int | None = None,
        checkpoint: float | None = None,
        history: bool | None = None,
        restart: bool | None = None,
    ) -> Scene:
        """A filament of *Anabaena* that keeps its heterocysts evenly spaced as it grows.

        Each edge is a cell, with `kind`, `inhibitor` and its lineage. The report has
        `heterocysts`, and the least, mean and greatest `spacing` between them, in cells.
        """

    def auxin(
        self,
        *,
        time: float | None = 200.0,
        growth: float | None = 0.01,
        allocation: Literal["with-the-flux", "up-the-gradient"] | None = ...,
        feedback: float | None = 6.0,
        transport: float | None = 6.0,
        diffusion: float | None = 0.1,
        turnover: float | None = 1.0,
        gap: float | None = 0.1,
        seed: int | None = 0,
        spaces: bool | None = True,
        frames: int | None = None,
        checkpoint: float | None = None,
        history: bool | None = None,
        restart: bool | None = None,
    ) -> Scene:
        """Auxin and its carrier PIN form peaks in a growing, dividing tissue with intercellular
        spaces.

        It starts from the faces that come in, with their `auxin` and `pin` if they have any, or
        from 48 cells. Faces have `kind` and `auxin`, spaces have `flux`, and membranes have
        `pin`. If the faces have a `kind` or a `flux` already, these are `auxin_kind` and
        `auxin_flux`. The report has `cells`, `peaks` and the `division_area`.
        """

    def bcifs(
        self,
        file: Model | None = None,
        *,
        text: str | None = None,
        preset: Literal["quad-patch", "curve", "c1-curve", "bezier-patch", "sierpinski", "menger", "volume", "doo-sabin", "tree", "oak", "lace", "relief"] | None = None,
        times: Text | None = None,
        depth: int | None = None,
        tolerance: float | None = None,
        relief: float | None = None,
        fill: bool | None = False,
        define: Texts | None = ...,
        roughness: float | None = None,
        seed: int | None = 0,
        volumes: bool | None = False,
        explain: bool | None = False,
    ) -> Scene:
        """Solves the constraints of a boundary-controlled iterated function system, and builds its
        cells. If a mesh comes before it, each face of that gets a patch, or each solid cell is
        filled; the preset `doo-sabin` gives its limit surface.
        """

    def boolean(
        self,
        file: Path | Scene | None = None,
        *,
        op: Literal["union", "difference", "intersection"] | None = ...,
    ) -> Scene:
        """Unites the model with the solid in a file, cuts that out of it, or keeps what both have.

        Both must be closed. The result is one printable object, and each face keeps the material
        and the attributes of the one that it is part of.
        """

    def boundary(
        self,
    ) -> Scene:
        """Keeps only the border: the outer surface of a solid, or the outline of a surface.

        Each of its cells faces outward, and takes the attributes of the cell that it bounded.
        """

    def butterfly(
        self,
        *,
        levels: int | None = 2,
    ) -> Scene:
        """Makes a smooth surface through the vertices of a mesh of triangles.
        """

    def catmull_clark(
        self,
        *,
        levels: int | None = 2,
        crease_angle: float | None = None,
        limit: bool | None = False,
        uv: Literal["none", "corners-only", "corners-plus1", "corners-plus2", "boundaries", "all"] | None = None,
    ) -> Scene:
        """Smooths curves, surfaces of any polygons, and solids of any cells.

        The attribute `crease`, on edges and vertices, is the number of levels for which they
        stay sharp; 10 or more is for ever. Borders are sharp.
        """

    def check(
        self,
        *,
        require: Literal["printable", "valid"] | None = None,
    ) -> Scene:
        """Says what is wrong with a model and what would mend it, and passes the model on.

        The report has the counts, with `betti`, `min_dihedral`, `valid` and `printable`. The top
        cells get the label `fault`, which a picture then shows.
        """

    def cut(
        self,
        *,
        normal: Numbers | None = ...,
        offset: float | None = None,
        keep: Literal["above", "below"] | None = None,
        section: bool | None = False,
        cap: bool | None = False,
        field: Text | None = None,
        seed: int | None = 0,
    ) -> Scene:
        """Splits every cell that a plane crosses, or in which a field is zero.
        """

    def daffodil(
        self,
        *,
        rows: int | None = 26,
        sides: int | None = 96,
        flare: float | None = 3.0,
        bending: float | None = 0.01,
        seed: int | None = 0,
        contact: bool | None = False,
        frames: int | None = None,
        checkpoint: float | None = None,
        history: bool | None = None,
        restart: bool | None = None,
    ) -> Scene:
        """The corona of a daffodil: rings that grow ever faster, and angular springs that make even
        waves.

        The report has the largest `strain` of an edge, the `sharpest_fold` in degrees, and the
        number of faces that cross others, `crossing_cells`.
        """

    def diffuse(
        self,
        *,
        attribute: Text | None = ...,
        time: float | None = None,
        diffusivity: float | None = 1.0,
        decay: float | None = 0.0,
        step: float | None = None,
        frames: int | None = None,
        checkpoint: float | None = None,
        history: bool | None = None,
        restart: bool | None = None,
    ) -> Scene:
        """Lets an attribute diffuse: between top cells through their walls, or between vertices
        along edges.

        Those walls or edges get its `flux`. An attribute `diffusivity`, on them or on the cells,
        scales the rate. Nothing crosses the border. The report has `mass`.
        """

    def divide(
        self,
        *,
        cells: int | None = None,
        growth: float | None = 0.0,
        rule: Literal["errera", "besson-dumais"] | None = ...,
        epsilon: float | None = None,
        seed: int | None = 0,
        frames: int | None = None,
        checkpoint: float | None = None,
        history: bool | None = None,
        restart: bool | None = None,
    ) -> Scene:
        """Divides the largest cell of a tissue, or of one hexagon, again and again.

        A face is halved by a circular arc that meets its walls at right angles, a volume by the
        smallest plane, and an edge at its middle. Cells carry their lineage; the report has
        `first_wall`.
        """

    def dual(
        self,
        *,
        inner: bool | None = False,
    ) -> Scene:
        """Exchanges vertices and top cells: each k-cell becomes an (n - k)-cell, with its
        attributes.

        The new vertices are the centroids of the old top cells. Cells at the border are closed
        there.
        """

    def explode(
        self,
        *,
        gap: float | None = 0.4,
        scale: float | None = 1.0,
    ) -> Scene:
        """Takes the top cells apart, so that each can be seen.
        """

    def extrude(
        self,
        *,
        distance: float | None = None,
        by: Numbers | None = None,
        steps: int | None = 1,
        even: bool | None = False,
    ) -> Scene:
        """Sweeps every cell into one of the next dimension: lines into surfaces, surfaces into
        solids.

        A surface moves along its normals, points and lines along z, and a solid along a new
        axis.
        """

    def geodesic(
        self,
        *,
        from_: Numbers | None = None,
        direction: Numbers | None = None,
        length: float | None = None,
        rays: int | None = None,
    ) -> Scene:
        """Draws straightest paths on a surface, as lines in a new object.

        A path stops at a border. The report has the first path's `end` and `length`, and how
        many were `stopped`.
        """

    def geology(
        self,
        file: Model | None = None,
        *,
        text: str | None = None,
        preset: Literal["channel", "complex", "fault", "unconformity", "graben", "dominoes", "thrust", "plunging-fold", "dikes", "growth-strata", "valley"] | None = None,
        time: float | None = None,
        start: float | None = None,
        script: Path | None = None,
        ancestry: Text | None = None,
        space_time: bool | None = False,
        time_scale: float | None = None,
        map: bool | None = False,
        section: Numbers | None = None,
        borehole: Numbers | None = ...,
        resolution: int | None = None,
        exaggerate: float | None = None,
        frames: int | None = None,
        checkpoint: float | None = None,
        history: bool | None = None,
        restart: bool | None = None,
    ) -> Scene:
        """Run a geological history: beds, erosion, faults, tilts, folds and intrusions.

        A `[block]` scenario gives a solid or a section. Its cells carry `layer`, `name` and
        `age`, and its walls `name` and `contact`.

        A `[terrain]` scenario animates a section. Faces carry `layer`, `name`, `parents` and
        `age`, and edges `name` and `parents`. The report has `keyframes` and `keyframe_times`:
        the beginning, and each time at which the topology changes.
        """

    def glyphs(
        self,
        *,
        square: Text | None = None,
        bar: Text | None = None,
        square_size: float | None = 0.17,
        bar_size: float | None = 0.06,
    ) -> Scene:
        """Draws a tissue with a blue square in each cell and a red bar inside each wall, as for
        auxin and PIN.

        A square's area and a bar's thickness are in proportion to their numbers. A bar that
        would be over an eighth of a cell thick is dark, and longer in place of thicker.
        """

    def gml(
        self,
        file: Model | None = None,
        *,
        text: str | None = None,
        preset: Literal["gothic-window", "arcade", "extrusions", "gear", "chair", "sculpt"] | None = None,
        eval: Text | None = None,
        define: Texts | None = ...,
        prompt: bool | None = False,
        pick: Texts | None = ...,
        detail: int | None = None,
        levels: int | None = None,
        tolerance: float | None = None,
        camera: Numbers | None = None,
        coarse_backfaces: bool | None = False,
        control: bool | None = False,
        check: bool | None = True,
        max_steps: int | None = 500000000,
        max_memory: int | None = 1024,
        seed: int | None = 0,
    ) -> Scene:
        """Builds a shape with a program in GML, a stack language on Euler operators.

        A closed surface before this stage is there for the program to edit.
        """

    def inflate(
        self,
        *,
        pressure: float | None = 0.2,
        young: float | None = 1.0,
        poisson: float | None = 0.3,
        bending: float | None = 0.0002,
        refine: bool | None = True,
        contact: bool | None = False,
        multigrid: bool | None = False,
    ) -> Scene:
        """Blows up a closed surface, or a hexagonal prism, as a thin elastic shell.

        Faces get `strain`, their relative change of area. The report has `volume`, `energy`,
        `converged`, and the number of faces that cross others, `crossing_cells`.
        """

    def join(
        self,
        *,
        by: Text | None = ...,
        straight: bool | None = False,
    ) -> Scene:
        """Merges the faces or volumes of each label into one cell, with the means of their
        attributes.

        Walls keep their shape. A label that is in several parts, or has a hole, becomes several
        cells.
        """

    def kale(
        self,
        *,
        rows: int | None = 10,
        ratio: float | None = 0.7071067811865476,
        contact: bool | None = False,
        frames: int | None = None,
        checkpoint: float | None = None,
        history: bool | None = None,
        restart: bool | None = None,
    ) -> Scene:
        """A kale leaf: each row has twice the cells of the last, so the margin buckles into waves
        on waves.

        The report has the largest `strain` of an edge, the `sharpest_fold` in degrees, and the
        number of faces that cross others, `crossing_cells`.
        """

    def korn_spalding(
        self,
        *,
        steps: int | None = 7,
        frames: int | None = None,
        checkpoint: float | None = None,
        history: bool | None = None,
        restart: bool | None = None,
    ) -> Scene:
        """Every hexagonal cell divides at once, and springs make the daughters regular hexagons
        again.

        Walls have their `phase`, from 0 to 2, and cells their lineage.
        """

    def loop(
        self,
        *,
        levels: int | None = 2,
        crease_angle: float | None = None,
        uv: Literal["none", "corners-only", "corners-plus1", "corners-plus2", "boundaries", "all"] | None = None,
    ) -> Scene:
        """Smooths a surface of triangles, cutting each in four.

        Creases and borders are as in `catmull-clark`.
        """

    def measure(
        self,
        *,
        by: Text | None = None,
    ) -> Scene:
        """Gives each cell its `perimeter`, `neighbours`, `elongation` and `axis`.

        In a solid, `perimeter` is the area of the surface. Each wall gets the numbers of the two
        cells beside it, `cell_a` and `cell_b`, and their labels, `label_a` and `label_b`. The
        outside is -1.
        """

    def merge(
        self,
        file: Path | Scene | None = None,
        *more_files: Path | Scene,
        join: bool | None = False,
        center: bool | None = False,
        fit: float | None = None,
        height: float | None = None,
        ground: bool | None = False,
        scale: Numbers | None = ...,
        rotate: Numbers | None = ...,
        translate: Numbers | None = ...,
        turn: Texts | None = ...,
        scale_hyper: Numbers | None = ...,
        translate_hyper: Numbers | None = ...,
        from_unit: Literal["nm", "um", "mm", "cm", "m", "km", "in", "ft"] | None = None,
        to_unit: Literal["nm", "um", "mm", "cm", "m", "km", "in", "ft"] | None = None,
        from_up: Literal["x", "y", "z", "-x", "-y", "-z"] | None = None,
        to_up: Literal["x", "y", "z", "-x", "-y", "-z"] | None = None,
        vectors: Texts | None = ...,
    ) -> Scene:
        """Adds the objects of other files, or joins all objects into one.

        The flags of `transform` place the added files, together. With those flags or with
        several files, a model that is there already is added as instances of its objects.
        """

    def midpoint(
        self,
        *,
        levels: int | None = 2,
        drop_center: bool | None = False,
    ) -> Scene:
        """Cuts each triangle in four at the middles of its edges, and moves nothing.
        """

    def moss_apex(
        self,
        *,
        divisions: int | None = 12,
        angle: float | None = 137.5,
        incline: float | None = 25.0,
        growth: float | None = 1.0,
        leaves: bool | None = False,
        rule: Literal["fixed-angle", "shortest-wall"] | None = ...,
        displacement: float | None = 0.08,
        stem: bool | None = False,
        frames: int | None = None,
        checkpoint: float | None = None,
        history: bool | None = None,
        restart: bool | None = None,
    ) -> Scene:
        """A moss shoot in three dimensions: inclined planes cut wedges off a three-sided apical
        cell.

        Cells have `kind` (apical, initial, leaf or stem), `birth` and their lineage. The report
        has the `dome_volume` at the start, the `apical_volume`, the `apical_sides`, and the
        `divergence` of the later walls in degrees, with its `divergence_spread`.
        """

    def moss_leaf(
        self,
        *,
        cells: int | None = 500,
        widening: float | None = 0.55,
        seed: int | None = 0,
        tapered: bool | None = False,
        multigrid: bool | None = False,
        frames: int | None = None,
        checkpoint: float | None = None,
        history: bool | None = None,
        restart: bool | None = None,
    ) -> Scene:
        """A moss leaf, from one apical cell to a blade of staggered files with a narrow margin and
        midrib.

        Cells have `kind` (apical, blade, margin or midrib) and their lineage, and walls have
        `wall`.
        """

    def normals(
        self,
        *,
        crease_angle: float | None = None,
    ) -> Scene:
        """Computes normals from the faces, in place of any that the model had.
        """

    def orient(
        self,
        *,
        reverse: bool | None = False,
    ) -> Scene:
        """Turns the top cells so that neighbours agree.

        Closed surfaces and solids then face outward, and the wall of a cavity faces into it. An
        open piece turns as most of its cells did.
        """

    def prune(
        self,
    ) -> Scene:
        """Drops unused materials, images, nodes and vertices, and shares equal images.

        The vertices of a point cloud and listed points are in use. The report says how many of
        each went.
        """

    def relax(
        self,
        *,
        scale: float | None = 1.0,
        bending: float | None = None,
        pin_border: bool | None = False,
        jitter: float | None = 0.0,
        seed: int | None = 0,
        contact: bool | None = False,
        multigrid: bool | None = False,
        pressure: float | None = None,
        turgor: Text | None = None,
        threshold: float | None = None,
        extensibility: float | None = 1.0,
        time: float | None = 1.0,
    ) -> Scene:
        """Brings linear and angular springs to rest, in cells that may have turgor and walls that
        may yield.

        It reads `rest_length` and `stiffness` from the edges, `pin` from the vertices, and
        `rest_angle` (radians, 0 for flat) from the edges of a surface or the vertices of a
        curve. Without `rest_length`, every edge seeks the mean length, or under turgor its own.
        The report has `energy`, `converged`, and the number of outer faces, or of a curve's
        edges, that cross others, `crossing_cells`.
        """

    def remesh(
        self,
        *,
        size: float | None = None,
        crease_angle: float | None = 40.0,
    ) -> Scene:
        """Covers a surface with even triangles. Its topology, borders, sharp edges, seams and
        labels stay.

        The new vertices lie on the old surface. The report has `triangles`, `mean_edge`,
        `least_angle` in degrees, and `error`: the greatest distance from the old surface to the
        new one, or back.
        """

    def repair(
        self,
        *,
        min_piece: float | None = 0.0,
        gap: float | None = None,
        thickness: float | None = None,
    ) -> Scene:
        """Makes any surface printable: closed, facing outward, manifold, and not crossing itself.

        It welds, orients, fills holes, thickens sheets and unites parts that overlap or touch.
        Cavities stay. A good mesh passes unchanged, and any other becomes one object of
        triangles. The report has the counts, and in `moved` how far the surface went.
        """

    def sds(
        self,
        file: Model | None = None,
        *,
        text: str | None = None,
        preset: Literal["limb", "six-limbs", "rock", "attractor", "buds", "starfish", "turing", "morphogen-limb", "morphogen-six-limbs", "morphogen-starfish", "coral", "hand", "sheet"] | None = None,
        time: float | None = None,
        scenery: bool | None = False,
        seed: int | None = 0,
        lineage: bool | None = False,
        frames: int | None = None,
        checkpoint: float | None = None,
        history: bool | None = None,
        restart: bool | None = None,
    ) -> Scene:
        """Grows an organic form from rules in its cells, on a simulated mesh of tetrahedra.

        The organism starts as the model's own body, or as the scene before this stage: a solid,
        a closed surface, or triangles in the plane z = 0.
        """

    def select(
        self,
        condition: Text | None = ...,
        *,
        dim: int | None = None,
        seed: int | None = 0,
    ) -> Scene:
        """Keeps the cells for which a formula holds, with their boundaries.

        It may use the centroid's `x`, `y`, `z` and `w`, `measure`, `id`, `sides`, `border`,
        `normal.x`, `object`, `random`, and attributes such as `mass`, `color.r`, `mass.mean` or
        `kind == 'leaf'`.
        """

    def set(
        self,
        assignments: Text | None = ...,
        *,
        dim: int | None = None,
        amount: bool | None = False,
        seed: int | None = 0,
    ) -> Scene:
        """Gives cells attributes, or moves vertices, by formulas.

        For example `size = measure`, `color = x, y, 0.5`, `kind = if(y > 0, 'tip', 'base')` or
        `z = sin(x); height = z`. The formulas are those of `select`.
        """

    def simplify(
        self,
        *,
        ratio: float | None = None,
        error: float | None = None,
        crease_angle: float | None = 60.0,
    ) -> Scene:
        """Takes triangles out of a surface. Its topology, borders, sharp edges, seams and labels
        stay.

        The vertices that remain keep their places and attributes. The report has `triangles`,
        and `error`: the greatest distance from the old surface to the new one, or back.
        """

    def smooth(
        self,
        *,
        iterations: int | None = 10,
        crease_angle: float | None = None,
    ) -> Scene:
        """Takes the noise out of surfaces and lines. Only vertices move, and borders and ends stay.

        Each piece of a surface keeps its volume, and each loop of lines its size. The report has
        `moved`: the farthest that a vertex went.
        """

    def sqrt3(
        self,
        *,
        levels: int | None = 2,
    ) -> Scene:
        """Smooths triangles or tetrahedra by adding a vertex in each and flipping the old edges or
        faces.
        """

    def tetrahedralize(
        self,
        *,
        size: float | None = None,
    ) -> Scene:
        """Fills a closed surface, or the cells of a solid, with tetrahedra. No face moves.

        Each tetrahedron keeps the attributes of its cell, and each piece of a face or an edge
        those of the whole. The report has `tetrahedra`, `mean_edge`, `min_dihedral`,
        `max_dihedral` and `slivers`, which are those with an angle under 1°.
        """

    def tissue(
        self,
        file: Model | None = None,
        *,
        text: str | None = None,
        preset: Literal["turing", "auxin", "root", "leaf", "embryo"] | None = None,
        time: float | None = None,
        define: Texts | None = ...,
        seed: int | None = 0,
        frames: int | None = None,
        checkpoint: float | None = None,
        history: bool | None = None,
        restart: bool | None = None,
    ) -> Scene:
        """Runs a model file of morphogens, growth and division in a tissue that is flat, curved or
        solid.

        The tissue is the scene before this stage, or the model's own body. Cells get their
        lineage, and each morphogen and variable. The report has `cells`, `divisions`,
        `removals`, the integrator's `steps`, and each morphogen's amount as `NAME_amount`.
        """

    def transform(
        self,
        *,
        center: bool | None = False,
        fit: float | None = None,
        height: float | None = None,
        ground: bool | None = False,
        scale: Numbers | None = ...,
        rotate: Numbers | None = ...,
        translate: Numbers | None = ...,
        turn: Texts | None = ...,
        scale_hyper: Numbers | None = ...,
        translate_hyper: Numbers | None = ...,
        from_unit: Literal["nm", "um", "mm", "cm", "m", "km", "in", "ft"] | None = None,
        to_unit: Literal["nm", "um", "mm", "cm", "m", "km", "in", "ft"] | None = None,
        from_up: Literal["x", "y", "z", "-x", "-y", "-z"] | None = None,
        to_up: Literal["x", "y", "z", "-x", "-y", "-z"] | None = None,
        vectors: Texts | None = ...,
    ) -> Scene:
        """Centres, scales, rotates and moves the model, in that order.

        A change of unit or of up axis comes first, so the other flags are in the new ones.
        `--height` and `--ground` come after the turns, and before `--translate`. `--center`,
        `--fit`, a unit and a single factor act on every coordinate that the model has. A model
        with a glTF rig gets a new root node, and its vertices stay. Vector and tensor fields
        turn with the model, and keep their sizes.
        """

    def triangulate(
        self,
        *,
        volumes: bool | None = False,
    ) -> Scene:
        """Cuts faces into triangles, concave ones too.
        """

    def tube(
        self,
        *,
        radius: float | None = None,
        attribute: Text | None = None,
        sides: int | None = 12,
    ) -> Scene:
        """Turns lines into round rods and points into balls, and unites them into a printable
        solid.

        A closed surface that the lines lie on is united with them. If the model has no lines or
        points, its edges become a wireframe.
        """

    def turtle(
        self,
        file: Model | None = None,
        *,
        text: str | None = None,
        preset: Literal["ulam", "tree", "dragon"] | None = None,
        generations: int | None = None,
        step: float | None = None,
        from_: Numbers | None = None,
        direction: Numbers | None = None,
    ) -> Scene:
        """Draws a bracketed, parametric L-system on a surface, or on a sphere if none comes before
        it.
        """

    def weld(
        self,
        *,
        tolerance: float | None = None,
    ) -> Scene:
        """Joins the vertices of each object that lie together, and then the cells that coincide.

        What differed between joined vertices, such as UVs, stays on the corners. The report has
        `welded`.
        """

    def write(
        self,
        file: Path | None = None,
        *,
        format: Text | None = None,
        ascii: bool | None = False,
        surface: bool | None = False,
        fps: float | None = 12.0,
        dim: int | None = None,
        color_by: Text | None = None,
        colormap: Literal["auto", "viridis", "magma", "plasma", "cividis", "diverging", "distinct"] | None = ...,
        range: Numbers | None = None,
        edges: bool | None = None,
        opacity: float | None = None,
        view: Numbers | None = None,
        up: Numbers | None = None,
        orthographic: bool | None = False,
        size: Numbers | None = None,
        zoom: float | None = 1.0,
        center: Numbers | None = None,
        background: Text | None = ...,
        transparent: bool | None = False,
        legend: bool | None = True,
        line_width: float | None = None,
        point_size: float | None = None,
        shadow: bool | None = True,
        hold: float | None = 1.0,
        title: Text | None = None,
        exact: bool | None = False,
        triangles: bool | None = False,
        animate: bool | None = False,
        compress: bool | None = False,
        bits: int | None = None,
        tag: Text | None = None,
        polyhedra: bool | None = False,
        series: bool | None = False,
        all_frames: bool | None = False,
        spheres: bool | None = False,
        exaggerate: float | None = None,
        axes: bool | None = None,
        plot: Texts | None = ...,
        orbit: int | None = None,
        unit: Literal["um", "mm", "cm", "m", "in", "ft"] | None = None,
        polydata: bool | None = False,
        vtk_version: Literal["4.2", "5.1"] | None = None,
        msh_version: Literal["2.2", "4.1"] | None = None,
    ) -> Scene:
        """Writes a file, and passes the scene on.

        With `{frame}` in its name, each frame gets a file. Otherwise a format that holds frames
        takes them all, and any other the last. With `{object}` or `{material}`, each of those
        gets a file. The format's own options are flags too.
        """
