"""Small dense linear algebra. At these sizes a call to LAPACK costs more than the work."""

import math

from glme.numerics.kernels.compiler import Floats, Integers, kernel, vectorised_kernel

# A pivot this small beside its diagonal entry is rounding error.
SINGULAR = 1e-13


@kernel
def factorise(matrix: Floats) -> bool:
    """Overwrite the lower triangle with its Cholesky factor. False if not positive definite."""
    for row in range(len(matrix)):
        for column in range(row + 1):
            rest = matrix[row, column]
            for k in range(column):
                rest -= matrix[row, k] * matrix[column, k]
            if column < row:
                matrix[row, column] = rest / matrix[column, column]
            elif rest > SINGULAR * abs(matrix[row, row]):
                matrix[row, row] = math.sqrt(rest)
            else:
                return False
    return True


@kernel
def whiten(factor: Floats, vector: Floats) -> None:
    """Overwrite `vector` with its product by the inverse of the lower triangle `factor`."""
    for row in range(len(vector)):
        for k in range(row):
            vector[row] -= factor[row, k] * vector[k]
        vector[row] /= factor[row, row]


@kernel
def solve(factor: Floats, vector: Floats) -> None:
    """Overwrite `vector` with the solution of the system that `factorise` was given."""
    whiten(factor, vector)
    for row in range(len(vector) - 1, -1, -1):
        for k in range(row + 1, len(vector)):
            vector[row] -= factor[k, row] * vector[k]
        vector[row] /= factor[row, row]


@kernel
def assign(target: Floats, source: Floats) -> None:
    """`target[:] = source`, which numba takes seconds to compile."""
    for i in range(len(target)):
        target[i] = source[i]


@vectorised_kernel
def predict(design: Floats, coefficients: Floats, out: Floats) -> None:
    """`out = coefficients @ design`, for a design with a row a covariate."""
    coefficient = coefficients[0]
    for i in range(len(out)):
        out[i] = coefficient * design[0, i]
    for row in range(1, len(design)):
        coefficient = coefficients[row]
        for i in range(len(out)):
            out[i] += coefficient * design[row, i]


@vectorised_kernel
def least_squares(design: Floats, y: Floats, weights: Floats, gram: Floats, out: Floats) -> bool:
    """Weighted least squares into `out`, with `gram` as scratch. False if it is singular."""
    for row in range(len(design)):
        # Three sums in one pass, which are all that a straight line needs.
        with_y = with_first = with_itself = 0.0
        for i in range(len(y)):
            weighted = weights[i] * design[row, i]
            with_y += weighted * y[i]
            with_first += weighted * design[0, i]
            with_itself += weighted * design[row, i]
        out[row], gram[row, 0], gram[row, row] = with_y, with_first, with_itself
        for column in range(1, row):
            total = 0.0
            for i in range(len(y)):
                total += weights[i] * design[row, i] * design[column, i]
            gram[row, column] = total
    if len(design) == 2:  # A straight line, for which Cramer's rule saves a tenth of a trend fit.
        a, b, d, first, second = gram[0, 0], gram[1, 0], gram[1, 1], out[0], out[1]
        determinant = a * d - b * b
        out[0] = (d * first - b * second) / determinant
        out[1] = (a * second - b * first) / determinant
        return determinant > SINGULAR * a * d
    if not factorise(gram):
        return False
    solve(gram, out)
    return True


@kernel
def sort_order(values: Floats, order: Integers) -> None:
    """Rearrange `order` so that `values[order]` ascends. Linear if it nearly does already."""
    budget = 32 * len(order)
    for end in range(1, len(order)):
        moving, slot = order[end], end
        while slot > 0 and values[order[slot - 1]] > values[moving]:
            order[slot] = order[slot - 1]
            slot -= 1
        order[slot] = moving
        budget -= end - slot
        if budget < 0:
            _heapsort(values, order)
            return


@kernel
def _heapsort(values: Floats, order: Integers) -> None:
    # Numba's own argsort would add seconds to the first-use compilation.
    start, end = len(order) // 2, len(order)
    while end > 1:
        if start > 0:
            start -= 1
        else:
            end -= 1
            order[0], order[end] = order[end], order[0]
        root = start
        while 2 * root + 1 < end:
            child = 2 * root + 1
            if child + 1 < end and values[order[child]] < values[order[child + 1]]:
                child += 1
            if values[order[root]] >= values[order[child]]:
                break
            order[root], order[child] = order[child], order[root]
            root = child
