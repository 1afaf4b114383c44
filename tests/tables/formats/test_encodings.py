"""Lists of names in the code pages that older systems write."""

import json

import pytest

from allocation.management import allocating
from allocation.tables.formats.decoding import decode, possible_readings
from tests.tables.helpers import SMALL

NAMES = {
    "cp1252": [
        "José García,Søren Müller,François Lefèvre",
        "Hélène Côté,Michèle Noël",
        "Åsa Öberg,Björn Ek",
        "João Conceição",
        "Niccolò Fabbri,Nicolò Calì",
        "Søren Bjørnstad",
        "O’Brien Hall",
        "MUÑOZ,PEÑA",
        "Guðrún Þórsdóttir",
    ],
    "cp1250": [
        "Jiří Dvořák,Tomáš Černý,Věra Němcová",
        "Petr Novák,Lucie Procházková,Zdeněk Kučera,Ondřej Veselý",
        "Łukasz Wójcik,Małgorzata Dąbrowska,Paweł Zieliński",
        "Michał Nowak",
        "Kamiński,Stępień",
        "Vaněk,Čermák",
        "Kovács Gergő,Szűcs Ödön,Tóth Győző",
        "Ivan Kovačević,Đuro Šimić",
    ],
    "cp1254": ["Ayşe Yılmaz,Mehmet Öztürk,İbrahim Çelik,Gül Doğan", "Ali Şahin,Elif Aydın", "Can Yıldız"],
    "cp1257": ["Jānis Bērziņš,Līga Kalniņa,Mārtiņš Ozoliņš"],
    "cp1251": ["Иванов Иван,Петрова Мария,Сергей Кузнецов", "ИВАНОВ ИВАН,СМИРНОВА ОЛЬГА", "Библиотека"],
    "koi8_r": ["Иванов Иван,Петрова Мария,Сергей Кузнецов"],
    "cp866": ["Иванов Иван,Петрова Мария,Сергей Кузнецов"],
    "cp1253": ["Γιώργος Παπαδόπουλος,Μαρία Νικολάου", "ΓΕΩΡΓΙΟΣ ΠΑΠΑΔΟΠΟΥΛΟΣ,ΕΛΕΝΗ ΙΩΑΝΝΟΥ", "Βιβλιοθήκη"],
    "cp1255": ["דוד כהן,שרה לוי,משה מזרחי"],
    "cp1256": ["محمد علي,فاطمة حسن,أحمد عبد الله"],
    "cp874": ["สมชาย ใจดี,สมศรี รักไทย"],
    "gb18030": ["王伟,李娜,张敏", "刘洋,陈静,欧阳修,赵丽颖", "图书馆,行政楼"],
    "cp950": ["陳怡君,林志明,黃淑芬", "圖書館,行政大樓"],
    "cp932": ["佐藤太郎,鈴木花子,高橋健", "ヤマダ タロウ,さとう はなこ"],
    "euc_jp": ["佐藤太郎,鈴木花子,ヤマダ タロウ"],
    "cp949": ["김민준,이서연,박지훈", "도서관,공학관", "최유진"],
    "iso8859_2": ["Tomáš Černý,Jiří Šťastný,Žofie Růžičková"],
}


@pytest.mark.parametrize(("encoding", "names"), [(page, each) for page in NAMES for each in NAMES[page]])
def test_a_short_list_of_names_is_guessed(encoding, names):
    text = "id,name\n" + "".join(f"{n},{name}\n" for n, name in enumerate(names.split(",")))
    assert decode(text.encode(encoding))[0] == text


def test_a_known_name_settles_what_the_bytes_cannot():
    content = "building\nKočka".encode("cp1250")
    assert possible_readings([content])[0][0].sample == ["Koèka"]
    assert possible_readings([content], ["Kočka"])[0][0].sample == ["Kočka"]
    assert possible_readings([content, "lot,Kočka".encode()])[0][0].sample == ["Kočka"]


def test_plain_and_marked_files_leave_no_doubt():
    assert possible_readings([b"a", "é".encode(), "é".encode("utf-16"), b"PK\x03\x04\xe9"]) == [[]] * 4


def test_the_command_warns_with_a_sample_and_takes_an_encoding(tmp_path, capsys):
    for name, text in {**SMALL, "people": "id,building,permit_type\nKočka,Arts,Staff"}.items():
        (tmp_path / f"{name}.csv").write_bytes(text.encode("cp1250"))

    def plan(*flags):
        allocating.main([str(tmp_path), "--json", *flags])
        result = json.loads(capsys.readouterr().out)
        return result["people"][0]["id"], [each for each in result["warnings"] if "--encoding" in each]

    assert '"Koèka"' in plan()[1][0]
    assert plan("--encoding", "windows-1250") == plan("--encoding", "people.csv=cp1250") == ("Kočka", [])
    for wrong, says in ("klingon", "no encoding"), ("ascii", "line 2"), ("staff.csv=cp1250", "no file"):
        with pytest.raises(SystemExit):
            plan("--encoding", wrong)
        assert says in capsys.readouterr().err
