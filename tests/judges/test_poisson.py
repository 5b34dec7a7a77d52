"""A solver's answer on our tetrahedra, with boundary values from our tags."""

from pathlib import Path

import meshio
import numpy as np
import pytest
import skfem
from kit import run
from skfem.models.poisson import laplace

# An L, so that the solid is concave. Its two ends are the group `fixed`.
OUTLINE = [(0, 0), (1, 0), (1, 0.5), (0.5, 0.5), (0.5, 1), (0, 1)]


def exact(x):
    return np.sin(2 * x[0] + x[1]) * np.exp(x[2])


def gradient(x):
    wave = np.cos(2 * x[0] + x[1]) * np.exp(x[2])
    return np.array([2 * wave, wave, exact(x)])


def write_surface():
    Path("part.obj").write_text(
        "".join(f"v {x} {y} {z}\n" for z in (0, 0.5) for x, y in OUTLINE)
        + "g fixed\nf 6 5 4 3 2 1\nf 7 8 9 10 11 12\ng flux\n"
        + "".join(f"f {i + 1} {(i + 1) % 6 + 1} {(i + 1) % 6 + 7} {i + 7}\n" for i in range(6))
    )


def error(size):
    """Solves -Δu = 4u, with values on one group and the flux on the other."""
    run(f"read part.obj ! tetrahedralize --size {size} ! write part.msh")
    file = meshio.read("part.msh", "gmsh")
    mesh = skfem.MeshTet(file.points.T.copy(), file.cells_dict["tetra"].T.copy())
    numbers = {tuple(nodes): facet for facet, nodes in enumerate(mesh.facets.T)}
    facets = np.array([numbers[tuple(sorted(nodes))] for nodes in file.cells_dict["triangle"]])
    assert sorted(facets) == sorted(mesh.boundary_facets())
    tags = file.cell_data_dict["gmsh:physical"]["triangle"]
    fixed, flux = (facets[tags == file.field_data[name][0]] for name in ["fixed", "flux"])

    basis = skfem.Basis(mesh, skfem.ElementTetP1(), intorder=4)
    load = skfem.LinearForm(lambda v, w: 4 * exact(w.x) * v).assemble(basis)
    inflow = skfem.LinearForm(lambda v, w: (gradient(w.x) * w.n).sum(0) * v)
    load += inflow.assemble(basis.boundary(flux))
    known = basis.get_dofs(fixed).all()
    given = np.zeros(basis.N)
    given[known] = exact(mesh.p[:, known])
    solution = skfem.solve(*skfem.condense(laplace.assemble(basis), load, x=given, D=known))
    squares = skfem.Functional(lambda w: (w.u - exact(w.x)) ** 2)
    return np.sqrt(squares.assemble(basis, u=basis.interpolate(solution)))


def test_the_error_falls_with_the_square_of_the_size():
    write_surface()
    sizes = [0.2, 0.1, 0.05, 0.035]
    errors = [error(size) for size in sizes]
    assert errors == sorted(errors, reverse=True)
    assert np.polyfit(np.log(sizes), np.log(errors), 1)[0] == pytest.approx(2, abs=0.2)
