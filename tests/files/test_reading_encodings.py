"""Text is read in its own letters, or the error asks for its encoding."""

import pytest

from svskde.files.reading.table import Options
from svskde.files.tables import read_table

WORDS = {
    "cp1251": ["высота", "Казань", "Пермь"],
    "cp932": ["体重", "札幌", "さいたま", "名古屋"],
    "gbk": ["体重", "北京", "广州", "成都"],
    "cp949": ["몸무게", "서울", "대전"],
}


@pytest.mark.parametrize("encoding", WORDS)
def test_another_script_needs_its_encoding_named(encoding, tmp_path):
    name, *towns = WORDS[encoding]
    text = f"town,{name}\n" + "".join(f"{town},{k}.5\n" for k, town in enumerate(towns * 5))
    (path := tmp_path / "t.csv").write_bytes(text.encode(encoding))
    with pytest.raises(ValueError, match="--encoding"):
        read_table(path)
    table = read_table(path, Options(encoding=encoding))
    assert table.names[1] == name and table.columns[0].cells.to_pylist() == towns * 5


@pytest.mark.parametrize(
    "name", ["größe", "año", "m²", "£", "µg/m³ ± °C €", "Maß", "città", "“é”…"]
)
def test_a_short_western_file_is_read_so_with_a_notice(tmp_path, name):
    (tmp_path / "t.csv").write_bytes(f"BMI,{name}\n1.5,2\n3.5,1\n".encode("cp1252"))
    table = read_table(tmp_path / "t.csv")
    assert table.names == ["BMI", name] and "was read as Windows-1252" in table.notices[0]


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "utf-16-le"])
def test_a_late_accent_is_read_rightly(tmp_path, encoding):
    text = "BMI,town\n" + "21.5,Bonn\n" * 30_000 + "22.5,Köln\n"
    (tmp_path / "t.csv").write_bytes(text.encode(encoding))
    assert read_table(tmp_path / "t.csv").columns[1].cells[-1].as_py() == "Köln"


@pytest.mark.parametrize(
    "words",
    ["åæø ðþ", "Søren Muñoz Nicolò Inês", "Hélène Agnès Cantù Forlì Jørgen Peña João Thérèse"],
)
def test_western_words_are_read_so_whatever_their_mix_of_languages(tmp_path, words):
    lines = "".join(f"{word},{k}.5\n" for k, word in enumerate(words.split() * 5))
    (tmp_path / "t.csv").write_bytes(f"name,n\n{lines}".encode("cp1252"))
    assert read_table(tmp_path / "t.csv").columns[0].cells.to_pylist() == words.split() * 5
