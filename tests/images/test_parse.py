import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from edulib.images import from_counts, load, parse, save

INTEGERS = [[1, -2, 3], [40, 5, 6]]
DECIMALS = [[0.5, -1.25], [2.0, 0.125]]
SMOOTH = np.outer([1, 2, 1], [1, 2, 1]) / 16


@pytest.mark.parametrize(
    "text",
    [
        "1 -2 3\n40 5 6",
        "1,-2,3\r\n40,5,6\r\n",
        "1, -2, 3,\r40, 5, 6",
        "1\t-2\t3\n40\t5\t6\n",
        "1,\t-2,\t3\n40,\t5,\t6",
        "1\t\t-2 3\n40 5\t6",
        "1;-2;3\n40;5;6",
        "1; -2; 3;\n40; 5; 6;",
        "1 -2 3; 40 5 6",
        "1 -2 3;\n40 5 6;",
        "1,-2,3;40,5,6",
        "[[1, -2, 3], [40, 5, 6]]",
        "[[1,-2,3],[40,5,6],]",
        "((1, -2, 3), (40, 5, 6))",
        "{{1, -2, 3}, {40, 5, 6}}",
        "[1 -2 3]\n[40 5 6]",
        "[\n  [1, -2, 3],  # top row\n  [40, 5, 6],\n]",
        "f = np.array([[1, -2, 3],\n   [40, 5, 6]], dtype=np.int16)",
        "Out[3]:\narray([[ 1, -2,  3],\n       [40,  5,  6]], shape=(2, 3), dtype=int8)",
        "[[np.int64(1), np.int64(-2), np.int64(3)], [40, 5, 6]]",
        "[[ 1 -2\n   3]\n [40  5\n   6]]",
        ">> A = [1 -2 3; 40 5 6];",
        "A = int8([1, -2, ...\n 3\n 40, 5, 6])",
        "ans =\n\n     1    -2     3\n    40     5     6\n",
        "f(x, y) = 1 -2 3\n          40 5 6",
        "mask = 1 -2 3\n40 5 6",
        r"\begin{bmatrix} 1 & -2 & 3 \\ 40 & 5 & 6 \end{bmatrix}",
        "$$A = \\begin{pmatrix}\n1 & - 2 & 3 \\\\[2pt]\n40 & 5 & 6 \\\\\n\\end{pmatrix}$$",
        r"\[ \left[ \begin{array}{rrr} 1&-2&3 \\ \hline 40&5&6 \end{array} \right] \]",
        r"1 & -2 & 3 \\ 40 & 5 & 6",
        "| a | b | c |\n|---|---|---|\n| 1 | -2 | 3 |\n| 40 | 5 | 6 |",
        "⎡1  −2 3⎤\n⎣40  5 6⎦",
        "\ufeffExercise 3.2: the 2 x 3 image\n\n1 −2 3\n\n\n40 5 6\n\n",
        "3-bit image, L = 8\n1 -2 3\n40 5 6",
        "2x3 mask = 1 -2 3\n40 5 6",
        "Image 1\n1 –2 +3\n40\xa05\xa06",
        "Exported: 2024-05-01\n1 -2 3\n40 5 6",
        "3 x 3 mask (part)\n[1 -2 3; 40 5 6]",
        "行列\n１，－２，３\n４０，５，６",
        "1 -2 3\n40 5 6\n\nMSB plane\n",
        "# saved by NumPy\n1 -2 3\n40 5 6",
        "sep=;\nA;B;C\n1;-2;3\n;;\n40;5;6",
        'My image,,,\n,"1","-2","3"\n,"40","5","6"\n,,,',
        "\t1\t-2\t3\t\n\t40\t5\t6\t",
    ],
)
def test_every_notation_gives_the_same_integers(text):
    matrix = parse(text)
    assert matrix.tolist() == INTEGERS
    assert matrix.dtype == np.int64


@pytest.mark.parametrize(
    "text",
    [
        "0.5 -1.25\n2 .125",
        "5e-1,-1.25E+0\n2.,0.125",
        "0,5 -1,25\n2 0,125",
        "0,5;-1,25\n2;0,125",
        "0,5;-1,25\n2,0;0,125",
        "0,5\t-1,25\n2\t0,125",
        '"0,5","-1,25"\n2,"0,125"',
        "0,5 -1,25; 2 0,125",
        "[0,5 -1,25; 2 0,125]",
        "1/2 -5/4\n2 1 / 8",
        "½ −5⁄4; 2 ⅛",
        r"\begin{bmatrix} \frac12 & -\dfrac{5}{4} \\ 2 & 0{,}125 \end{bmatrix}",
        "1.0e-01 *\n\n 5 -12.5\n 20 1.25",
    ],
)
def test_decimals_and_fractions(text):
    np.testing.assert_allclose(parse(text), DECIMALS, rtol=1e-15, strict=True)


@pytest.mark.parametrize(
    "text",
    [
        "1/16 * [1 2 1; 2 4 2; 1 2 1]",
        "w = (1/16) × [[1, 2, 1], [2, 4, 2], [1, 2, 1]]",
        "mask = 1/16\n[1 2 1\n2 4 2\n1 2 1]",
        "1/16*|1 2 1|\n|2 4 2|\n|1 2 1|",
        "1/16 x\n1 2 1\n2 4 2\n1 2 1",
        "0.0625.*[1 2 1; 2 4 2; 1 2 1]",
        "[1 2 1; 2 4 2; 1 2 1] ./ 16;",
        "np.array([[1, 2, 1], [2, 4, 2], [1, 2, 1]]) / 16",
        "-[1 2 1; 2 4 2; 1 2 1] * -1/16",
        r"\frac{1}{16}\begin{bmatrix}1&2&1\\2&4&2\\1&2&1\end{bmatrix}",
        r"\tfrac{1}{16} \cdot \begin{bmatrix}1&2&1\\2&4&2\\1&2&1\end{bmatrix}",
    ],
)
def test_a_factor_scales_the_matrix(text):
    np.testing.assert_array_equal(parse(text), SMOOTH, strict=True)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("7", [[7]]),
        (" −4.55 ", [[-4.55]]),
        ("s = 3/4", [[0.75]]),
        ("9/√2, 3, -1/sqrt(2)", [[9 / 2**0.5, 3, -1 / 2**0.5]]),
        ("1,3,5", [[1, 3, 5]]),
        ("1, 3", [[1, 3]]),
        ("[1,2, 3,4]", [[1, 2, 3, 4]]),
        ("values = 1\n2", [[1], [2]]),
        ("[1,3]", [[1, 3]]),
        ("1;3;5", [[1, 3, 5]]),
        ("0,5; 2", [[0.5, 2]]),
        ("[1;3;5]", [[1], [3], [5]]),
        ("1\n3\n5", [[1], [3], [5]]),
        ("1,2\n3,4", [[1, 2], [3, 4]]),
        ("1,2;\n3,4", [[1, 2], [3, 4]]),
        ("[1,2;3,4]", [[1, 2], [3, 4]]),
        ("[[1/2]\n [1/4]]", [[0.5], [0.25]]),
        ("array([1, 2,\n       3, 4])", [[1, 2, 3, 4]]),
        ("2 * [1 2]", [[2, 4]]),
        ("1,234.5\t2,000", [[1234.5, 2000]]),
        ("1.234,5;2.000", [[1234.5, 2000]]),
        ("1\u202f234;5\n1'000;6", [[1234, 5], [1000, 6]]),
        ("1,234\t0,5", [[1.234, 0.5]]),
        ("R=100, G=150, B=200", [[100, 150, 200]]),
        ("(R, G, B) = (100, 150, 200)", [[100, 150, 200]]),
        ("Answer: f(1) = 5 and f(0) = 4.", [[4, 5]]),
        ("mean = 5\nstandard deviation ≈ 1.5", [[5, 1.5]]),
        ("F(0,0) = 1, F(1,0) = 3, F(0,1) = 2, F(1,1) = 4", [[1, 2], [3, 4]]),
        (r"$s_{0} = \frac{1}{4}, \; s_{1} = 1$", [[0.25, 1]]),
        ("H = 19,1°; S = 0,57", [[19.1, 0.57]]),
        ("r0 = 0 790 0.19\nr1 = 1 1023 0.25", [[0, 790, 0.19], [1, 1023, 0.25]]),
        ("0→1, 2→3", [[0, 2], [1, 3]]),
        ("| 0→1 | 2→3 |", [[0, 2], [1, 3]]),
        ("- \\( X(0) = 7 \\)\n- \\( X(1) = -2 \\)", [[7, -2]]),
        ("HSI(120, 1, 100)", [[120, 1, 100]]),
        ("Plane 0: | 0 | 1 |\n|---|---|\n| 1 | 0 |", [[0, 1], [1, 0]]),
        ("DFT[f(x,y)] = [8 -2]", [[8, -2]]),
        ("44.15 dB", [[44.15]]),
        ("250/9 = 27.78", [[27.78]]),
        ("g = (1/9)(200 + 50) = 250/9\n= 27,8", [[27.8]]),
        (r"$\frac{250}{9} \approx 27.78 \approx 28$", [[28]]),
        ("s0 = 7 × 0.19 = 1.33 → 1, s1 = 3.08 -> 3", [[1, 3]]),
        ("[√(24² + 8^2) = 25.3, 5 - 7 = -2, 3/4 = 75%]", [[25.3, -2, 0.75]]),
        (r"g = \frac{10 + 20}{4 \cdot 2} = 3.75", [[3.75]]),
        ("H at 1.5 = 0.76", [[0.76]]),
        ("50% 20 %", [[0.5, 0.2]]),
        ("3.9 × 10⁻³, 2 x 10^2", [[0.0039, 200]]),
        ('"","V1","V2"\n"1",10,20\n"2",30,40\n', [[10, 20], [30, 40]]),
        ('"";"V1";"V2"\n"1";0,5;20\n"2";30;40\n', [[0.5, 20], [30, 40]]),
        ('"V1" "V2"\n"1" 10 20\n"2" 30 40\n', [[10, 20], [30, 40]]),
        (",V1,V2\n1,10,20\n2,30,40\n", [[10, 20], [30, 40]]),
    ],
)
def test_numbers_rows_and_columns(text, expected):
    np.testing.assert_allclose(parse(text), np.array(expected, float), rtol=1e-15)
    assert parse(text).shape == np.shape(expected)


@pytest.mark.parametrize(
    "text",
    [
        "F(0) = 11, F(1) = -3+2j, F(2) = -j, F(3) = -3-2j",
        "X[0] = 11\nX[1] = -3 + j2\nX[2] = -j\nX[3] = -3 -j2",
        "{11, −3 + 2i, −i, −3 – 2i}",
        r"X(k) & =\{11,-3+j 2,-j,-3-j 2\}",
        "11 -3+2j -j -3-2j",
        "1/4 [44, -12+8j, -4j, -12 -8j]",
        "(1/2){22, -6 + 4*j, -j2, -6-j*4}",
        "11.0000 + 0.0000i  -3.0000 + 2.0000i  0.0000 - 1.0000i  -3.0000 - 2.0000i",
        str([11 + 0j, -3 + 2j, -1j, -3 - 2j]),
        str(np.array([11, -3 + 2j, -1j, -3 - 2j])),
        repr(np.array([11, -3 + 2j, -1j, -3 - 2j])),
    ],
)
def test_complex_numbers_as_books_and_programs_write_them(text):
    assert parse(text).tolist() == [[11, -3 + 2j, -1j, -3 - 2j]]


@pytest.mark.parametrize("text", ["(2+4j)/4", r"\frac{2 + 4j}{4}", "-(-0.5-j)", "1/2 * (1+2j)"])
def test_a_factor_belongs_to_both_parts_of_a_complex_number(text):
    assert parse(text).tolist() == [[0.5 + 1j]]
    with pytest.raises(ValueError, match="brackets"):
        parse(f"3, {text}")


def test_a_file_with_the_header_of_pandas_is_refused_and_our_own_is_not(tmp_path):
    (file := tmp_path / "a.csv").write_text("0,1,2\n10,20,30\n40,50,60\n", encoding="utf-8")
    with pytest.raises(ValueError, match="header=False"):
        load(file)
    counting = np.arange(6, dtype=np.uint8).reshape(2, 3)
    save(tmp_path / "b.csv", counting)
    np.testing.assert_array_equal(load(tmp_path / "b.csv"), counting, strict=True)


def test_decimal_settles_what_is_ambiguous():
    assert parse("4,55", decimal=",").tolist() == [[4.55]]
    assert parse("4,55", decimal=".").tolist() == [[4, 55]]
    assert parse("1,2;3,4", decimal=",").tolist() == [[1.2, 3.4]]
    assert parse("1,2;3,4", decimal=".").tolist() == [[1, 2], [3, 4]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no numbers"),
        ("[]", "no numbers"),
        ("[[&], []]", "no numbers"),
        ("0,5, 1,5", "one number or two"),
        ("3;4\n1.200;6", "'1.200' could be 1200"),
        ("hello", "'hello', which is not a number"),
        ("1 2 3\n4 5", "Row 2 has 2 numbers, but row 1 has 3"),
        ("Title\n\n1 2 3\n4 5 6 7", r"Row 2 \(line 4\) has 4 numbers"),
        ("1 2 3; 4", r"Row 2 \(line 1\) has 1 number,"),
        ("1,2,3\n4,,6", "Row 2, column 2 is empty"),
        ("1\t2\t3\n4\t\t6", "Row 2, column 2 is empty"),
        (",0,1\n0,5,6", "Row 1, column 1 is empty"),
        ("l 2 3\n4 5 6", "Row 1, column 1 holds 'l'"),
        ("1 2 three\n4 5 6", "Row 1, column 3 holds 'three'"),
        ("nan 2\n4 5", "'nan'"),
        ("nan nan\n4 5", "'nan'"),
        ("1\t#DIV/0!\n4\t5", "#DIV/0!"),
        ("1 2\n3 4\ntotal 10", "'total'"),
        ("10² 1½", "not a number"),
        ("n/a,2,3\n4,5,6\n7,8,9", "holds 'n/a'"),
        ("R=100, G=150 200", "Row 2"),
        ("mean = 5\n1 2 3", "Row 2"),
        ("gx = 3 + 4 = 8", "7 does not round to 8"),
        ("s0 = 4.55 → 4", "4.55 does not round to 4"),
        ("251/9 = 27.78", "27.8889 does not round to 27.78"),
        ("250/9 = 28.1 ≈ 28.0", "does not round to 28.0"),
        ("10 log(26010) = 44.15", "only the result"),
        ("9^9^9^9 = 1", "only the result"),
        ("1/0 = 1", "only the result"),
        ("1 2\n\nnan nan", "nan"),
        ("s0 = 1, s0 = 2", "same name"),
        ("gx = [1 2; 3 4]\ngy = [5 6; 7 8]", "several matrices"),
        (",0,1\na,5,6\nb,7,8", "empty"),
        ("1 - 2", "'-'"),
        ("4,55", "write 4.55 for one, or 4, 55 for two"),
        ("0,5\n0,05", "one number or two"),
        ("0,25\n0,75", "one number or two"),
        ("1,2;3,4", "one number or two"),
        ("1,234\t12", "'1,234' could be 1234"),
        ("1.234;0,5", "'1.234' could be 1234"),
        ("1 1/0", "column 2 divides by zero"),
        ("[1 2] / 0", "divides by zero"),
        pytest.param("1" * 20_000, "not a number", id="endless digits"),
        ("1e999", "too large"),
        ("[[1, 2], [3, 4]", "opens 3 brackets and closes 2"),
        ("[1 2; 3 4]'", "outside the brackets"),
        ("[[[1, 2], [3, 4]], [[5, 6], [7, 8]]]", "color image"),
        (str(np.zeros((50, 50), int)), "left numbers out"),
        ("__import__('os').getcwd()", "outside the brackets|not a number"),
    ],
)
def test_a_fault_is_named_with_its_place(text, message):
    with pytest.raises(ValueError, match=message):
        parse(text)


def test_only_text_is_taken():
    with pytest.raises(TypeError, match="text in quotes"):
        parse([[1, 2]])


@given(arrays(np.int32, array_shapes(min_dims=2, max_dims=2, max_side=14)), st.sampled_from([1, 4]))
def test_whatever_numpy_prints_comes_back(integers, divisor):
    matrix = integers if divisor == 1 else integers % 1000 / divisor
    saved = io.StringIO()
    np.savetxt(saved, matrix, delimiter=",", header="a title")
    for text in (str(matrix), repr(matrix), str(matrix.tolist()), saved.getvalue()):
        np.testing.assert_array_equal(parse(text), matrix)


@given(st.lists(st.sampled_from([*'0123 ,;.\n\t[]()/*-e√&"=:x', "\\\\"]), max_size=14).map("".join))
def test_any_text_gives_a_finite_matrix_or_a_sentence(text):
    try:
        matrix = parse(text)
    except ValueError as error:
        assert str(error)[0].isupper() and str(error).endswith(".")
    else:
        assert matrix.ndim == 2 and matrix.size and np.isfinite(matrix).all()


@pytest.mark.parametrize(
    "text",
    [
        "Grey Level 0 1 2\nNo. of pixels 100 90 85",
        "Table 1\nr_k: 0 1 2\np(r_k): 100 90 85",
        "L = 8\nr = 0, 1, 2\nn = 100, 90, 85",
        "level,0,1,2\r\ncount,100,90,85\r\n",
        '"level, r";0;1;2\n"count";100;90;85',
        "| r | 0 | 1 | 2 |\n|---|---|---|---|\n| n | 100 | 90 | 85 |",
        "\t0\t1\t2\ncount\t100\t90\t85",
        "Row 1 0 1 2\nRow 2 100 90 85",
        "Band 1: 0 1 2\nBand 2: 100 90 85",
        "r 0 1 2; n 100 90 85",
        "| **r** | 0 | 1 | 2 |\n| **n** | 100 | 90 | 85 |",
        r"\begin{array}{|c|c|} \text { r } & 0 & 1 & 2 \\ n_k & 100 & 90 & 85 \\ \end{array}",
        r"\begin{array}{ccc} \text{a} & b & c \\ 0 & 1 & 2 \\ 100 & 90 & 85 \end{array}",
        "| y\\x | 0 | 1 | 2 |\n| 0 | 0 | 1 | 2 |\n| 1 | 100 | 90 | 85 |",
    ],
)
def test_row_labels_are_skipped(text):
    assert parse(text).tolist() == [[0, 1, 2], [100, 90, 85]]


@pytest.mark.parametrize(
    "text", ["1 2 3\nl 5 6", "1 2\nl 5 6", "r 0 1 2\nn 5 x 6", "r 0 1 2\nn 5 6"]
)
def test_a_slip_is_no_label(text):
    with pytest.raises(ValueError, match="Row"):
        parse(text)


@pytest.mark.parametrize("factor", ["1/9", "(1/9)", "1/9 ×", "w = 1/9"])
def test_a_factor_above_its_mask(factor):
    assert parse(f"{factor}\n9 18 9\n0 9 0").tolist() == [[1, 2, 1], [0, 1, 0]]
    assert parse("1/4\n1/2\n1/4").shape == (3, 1)


def test_long_texts_and_the_limit():
    matrix = np.arange(60_000).reshape(200, 300)
    for mark in ", ":
        text = "\n".join(mark.join(map(str, row)) for row in matrix)
        np.testing.assert_array_equal(parse(text), matrix, strict=True)
    with pytest.raises(ValueError, match="limit of 50 million"):
        parse("1 " * 25_500_000)


@pytest.mark.parametrize("text", ["1 0 3", "[1; 0; 3]", "r 0 2\nn 1 3", "r n\n0 1\n1 0\n2 3"])
def test_an_image_from_a_typed_table_of_counts(text):
    assert from_counts(parse(text)).tolist() == [[0, 2], [2, 2]]
