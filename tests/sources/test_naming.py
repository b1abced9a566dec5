"""What is made of a file's name, its tags and its row in an index. No models."""

import os
import time
from datetime import UTC, datetime
from pathlib import Path

import pytest

from listener.config.configuration import Configuration
from listener.hearing.folder_scan import doubts_about, find_calls
from listener.sources import folder
from listener.sources.naming import Naming
from listener.sources.naming.facts import FileTimes
from listener.sources.patches import Patches
from listener.sources.upload import describe
from models import RATE, WatchdeskError
from tests.service.support import wait_until
from tests.sources.recorders import wav
from tests.sources.support import delivering, ffmpeg, source_for, tone
from tests.sources.test_folder import after_many_listings

ROOT = Path(os.sep, "nowhere", "calls")
AT = datetime(2031, 5, 17, 14, 30, 10).timestamp()
AT_UTC = datetime(2031, 5, 17, 14, 30, 10, tzinfo=UTC).timestamp()
COPIED = AT + 40 * 86400 + 333
AUDIO = wav(tone(2, RATE))


def described(name, pattern=None, suffix=".mp3", written=COPIED):
    return Naming(ROOT, pattern).describe(ROOT / name, FileTimes(written, 2), {}, suffix)


def facts_of(call):
    return Patches(Configuration()).wanted(call.talkgroup, "source")[0], call.started - AT, call.turns[0].src


def found_in(root, **options):
    """Each call's facts, and what the user is told."""
    calls = find_calls(root, Configuration(), pytest.fail, **options)
    return [facts_of(call.description) for call in calls], doubts_about(calls, Configuration())


def write(root, *names):
    for name in names:
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(AUDIO)


@pytest.fixture
def quick(monkeypatch):
    monkeypatch.setattr(folder, "POLL_S", 0.01)
    monkeypatch.setattr(folder, "SETTLE_S", 0.03)


@pytest.mark.parametrize(
    ("name", "channel", "radio"),
    [
        (f"county/2031/5/17/101-{AT:.0f}_851012500.1-call_7", "county-101", None),
        (f"0-{AT:.0f}.000_154280000-call_4", "154.28MHz-0", None),
        ("20310517_143012_County_North_Control__TO_101_FROM_7001", "County-101", 7001),
        ("20310517_143012County_North_T-Control__TO_101_FROM_7001_V2", "County-101", 7001),
        ("20310517_143012AMR_North__TO_101_FROM_7001_TONES_HZ_350", "AMR-101", 7001),
        ("20310517_143012__TO_101", "source-101", None),
        ("20310517_143012_County_North_Tac2_", "County_North_Tac2-0", None),
        ("20310517_143012_County_Tac2__FROM_7001", "County_Tac2-0", 7001),
        ("20310517_143012_Metro_Hill_Fire2__TO_1", "Metro_Hill_Fire2-1", None),
        ("20310517_143012_Metro__TO_101_FROM_781824_673_7001", "Metro-101", 7001),
        ("20310517_143012_Metro__TO_781824_673_101_FROM_7001_781824_673_55_V2", "Metro-101", 7001),
        ("20310517_143012_Metro__TO_101_781824_673_9__FROM_ROAM_7001_781824_673_55_", "Metro-101", 7001),
        ("20310517_143012_Metro__TO_101_FROM_BEE00_2A1_7001", "Metro-101", 7001),
        ("20310517_143012_18211_P25_2A1_GROUP_TGT_101_SRC_7001", "P25_2A1-101", 7001),
        ("20310517_143012_00042_P25_BEE002A12A3_1_3_GROUP_TGT_101_SRC_0", "P25_BEE002A1-101", None),
        ("20310517_143012_18211_DMR_CC_4_PRIVATE_TGT_7002_SRC_7001", "DMR_CC_4-0", 7001),
        ("20310517 143012 CC 4 - Group - DST 101 - SRC 7001", "CC 4-101", 7001),
        ("1R-Record/20310517/143010_001_DMR(BS)_1-899_DCC2_Slot1_GC_101[Fire_1]_7001", "DMR(BS)_1-101", 7001),
        ("20310517/143010_004_P25_BEE00.2A1-1.3_GC_101_7001[E14 Novak]", "P25_BEE00.2A1-101", 7001),
        ("20310517/143010_004_DMR_DCC2_Slot2_GC_101_", "DMR_DCC2-101", None),
        ("tac_20310517_143010_154280000", "tac_154.28MHz-0", None),
        ("tac_154.280_20310517_143010", "tac_154.280_154.28MHz-0", None),
    ],
)
def test_a_known_recorders_name_needs_no_pattern(name, channel, radio):
    call = described(name, written=AT + 2 if name.startswith("tac") else COPIED)
    assert (facts_of(call), call.doubt) == ((channel, 0, radio), None)


@pytest.mark.parametrize(
    ("to", "talkgroup", "patches"),
    [
        ("P_64001_[31__32]_FROM_8", 64001, (31, 32)),
        ("P64002-[33]", 64002, (33,)),
        ("P101[102,103]", 101, (102, 103)),
        ("P64003", 64003, (0,)),
        ("P_64001_[781824_673_31__32]", 64001, (31, 32)),
    ],
)
def test_sdrtrunks_patches(to, talkgroup, patches):
    call = described(f"20310517_143010_Metro__TO_{to}")
    assert (call.talkgroup.id, call.patches) == (talkgroup, patches)


def test_sdrtrunks_uploads_from_another_system():
    call = describe({"talkgroup": "781824.673.101", "source": "7001(781824.673.55)", "dateTime": "1900000000"})
    assert (call.talkgroup.id, call.turns[0].src) == (101, 7001)


def test_an_hours_tape_is_timed_by_its_file_unless_that_is_a_copy():
    starts = [described("ops_20310517_14_33700000", written=written).started for written in (AT + 2, COPIED)]
    assert starts[0] == AT and starts[1] in (AT - 1810, AT_UTC - 1810)


@pytest.mark.parametrize(
    ("name", "channel", "pattern", "radio"),
    [
        ("20310517_143010_TAC3_5115", "TAC3", "{date}_{time}_{channel}_{radio}", 5115),
        ("TAC 3_5115_20310517_143010", "TAC 3", "{channel}_{radio}_{date}_{time}", 5115),
        ("20310517T143010-Fire_101-5115-00017", "Fire_101", "{date}T{time}-{channel}-{radio}-{number}", 5115),
        ("2031-05-17 14-30-10 TG 4101", "TG 4101", "{date} {time} {channel}", None),
        ("05-17-31 02.30.10 PM Tac 2 RID 52", "Tac 2", "{month}-{day}-{year} {time} {channel} RID {radio}", 52),
        ("17.05.2031_143010_Tac_9f3ab2c47e", "Tac", "{day}.{month}.{year}_{time}_{channel}_*", None),
        (f"{AT:.0f}123_4101_5115", "4101", "{unix}_{talkgroup}_{radio}", 5115),
        ("Tac 2/2031/05/17/143010", "Tac 2", "{channel}/{date}/{time}", None),
        ("Tac 2/2031-05/rec_20310517_143010", "Tac 2_rec", "{channel}/*/{channel}_{date}_{time}", None),
        ("20310517_143010", "calls", "{channel}/{date}_{time}", None),
    ],
)
def test_a_strange_name_is_guessed_at_aloud_and_the_pattern_to_try_reads_it(name, channel, pattern, radio):
    guessed, read = described(name, suffix=".wav"), described(name, pattern, ".wav")
    assert facts_of(guessed) == (f"{channel}-0", pytest.approx(0, abs=0.2), None)
    assert str(guessed.doubt).endswith(f"Try {pattern}") and name in str(guessed.doubt)
    assert (facts_of(read)[1:], read.doubt) == ((pytest.approx(0, abs=0.2), radio), None)
    assert facts_of(read)[0] in (channel, f"source-{channel}")


@pytest.mark.parametrize(
    ("name", "channel"),
    [
        ("take 123456789", "calls-0"),
        ("154.2650 evening", "calls_154.265MHz-0"),
        ("Tac 2/20310517/0001", "Tac 2-0"),
        ("99999999_999999_{odd}<*>", "calls-0"),
    ],
)
def test_a_name_with_no_time_has_its_folders_channel_and_its_files_time(name, channel):
    call = described(name)
    assert facts_of(call) == (channel, COPIED - 2 - AT, None) and "when the file was written" in str(call.doubt)


def test_a_name_that_only_begins_or_ends_like_a_known_one_is_in_doubt():
    names = "20310517_143010_Metro__TO_101_FROM_7_edited", f"101-{AT:.0f}_851012500 (2)", "tac_5115_20310517_143010"
    assert all(described(name).doubt for name in names)


def test_a_guess_takes_a_time_for_the_end_if_the_file_was_written_then():
    call = described("20310517_143010_TAC3", written=AT + 0.3)
    assert (call.started, call.doubt.pattern) == (AT - 2, "{date}_{end}_{channel}")


@pytest.mark.parametrize(
    ("pattern", "name", "facts"),
    [
        ("{date}_{end}_{channel}<_{radio}>.wav", "20310517_143012_Fire_A", ("Fire_A", 0, None)),
        ("{system}\\{talkgroup}\\{date}T{time}", "north/12/2031-05-17T14.30.10Z", ("north-12", AT_UTC - AT, None)),
        ("* ({channel}) [{radio}] {unix}", f"x y (Tac 2) [7] {AT:.0f}.5", ("Tac 2", 0.5, 7)),
        ("{channel}/*", "Tac 2/2031-05-17_14-30-10", ("Tac 2", 0, None)),
    ],
)
def test_a_users_pattern(pattern, name, facts):
    call = described(name, pattern)
    assert (facts_of(call), call.doubt) == (facts, None)


@pytest.mark.parametrize(
    ("pattern", "cause"),
    [
        ("{date}_{chanel}", 'Did you mean "channel"'),
        ("{date_{time}", "without its partner"),
        ("{date}<_{radio}", "without its partner"),
        ("{time}_{time}", "twice"),
        ("%Y%m%d_*", "has no place"),
        ("{time}" + "_*" * 7, "over 6 places"),
        ("{time}" * 60, "over the limit"),
        ("{date}_{time}_{talkgroup}", r"fits no file, such as 20310517_143010_TAC3\. Try {date}_{time}_{channel}$"),
    ],
)
def test_a_bad_pattern_is_refused(tmp_path, pattern, cause):
    write(tmp_path, "20310517_143010_TAC3.wav")
    with pytest.raises(WatchdeskError, match=cause):
        found_in(tmp_path, pattern=pattern)


def test_a_file_that_the_pattern_misses_is_heard_and_each_kind_of_guess_is_told_once(tmp_path):
    write(tmp_path, "A 20310517 143010.wav", "20310517_143011_B_5115.wav", "20310517_143012_B_5116.wav")
    facts, told = found_in(tmp_path, pattern="{channel} {date} {time}")
    assert (facts, len(told)) == ([("A", 0, None), ("B-0", 1, None), ("B-0", 2, None)], 1)


def test_one_talkgroup_under_two_systems_is_told_of(tmp_path):
    write(tmp_path, *(f"20310517_143012_1_P25_{site}_GROUP_TGT_101_SRC_7.wav" for site in ("2A1", "2A2")))
    assert "both P25_2A1 and P25_2A2" in found_in(tmp_path)[1][0]


UNIDEN = {"artist": "County", "genre": "Fire", "title": "Tac 2", "date": "20310517143012"}
SDRTRUNK = {"artist": "7001 E14", "title": '101"Tac 2"', "comment": "Date:2031-05-17 14:30:12.000;System:Metro;Site:N;"}


@pytest.mark.parametrize(
    ("name", "tags", "facts"),
    [
        ("2031-05-17_14-30-10.wav", UNIDEN | {"comment": "101", "encoded_by": "UID:7001"}, ("County-101", 0, 7001)),
        ("renamed.wav", UNIDEN | {"comment": "154.2800MHz"}, ("County-Fire Tac 2", 0, None)),
        ("renamed.flac", SDRTRUNK, ("Metro-101", 0, 7001)),
        ("1.flac", {"CHANNEL": "Tac 2", "START_TIME": "2031-05-17T14:30:10", "RADIO_ID": "7"}, ("Tac 2", 0, 7)),
    ],
)
def test_a_files_own_tags(tmp_path, name, tags, facts):
    options = [part for key, text in tags.items() for part in ("-metadata", f"{key}={text}")]
    ffmpeg("-i", "-", *options, tmp_path / name, given=AUDIO)
    assert found_in(tmp_path) == ([facts], [])


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("file,start,channel,radio\na/1.wav,2031-05-17 14:30:10,Tác,7\nb/1.wav,2031-05-17T14:30:15,Tác,\n", "utf-8"),
        (
            "Export\r\n\r\nChannel Name;Date;Time;Unit ID;File Name\r\n"
            "Tác;17.05.2031;14:30:10;7,0;D:\\x\\A\\1.WAV\r\n;;;;\r\n Tác ;17.05.2031;14:30:15;;D:\\x\\b\\1.wav\r\n",
            "cp1252",
        ),
        (
            'Path\tEnd Time\tTalkgroup\tSource\na/1\t5/17/31 2:30:12 PM\tTác\t="7"\nb/1\tMay 17 2031 14:30:17\tTác',
            "utf-16",
        ),
        ("File,Start,Channel,Radio\na/1.wav,47985.60428241,Ta\u0301c,7\nb/1.wav,47985.60434028,Tác,n/a", "utf-8-sig"),
    ],
    ids=["plain", "Excel", "ends", "serial"],
)
def test_an_index_in_the_folder_is_found_and_read_as_it_was_saved(tmp_path, text, encoding):
    write(tmp_path, "a/1.wav", "b/1.wav")
    (tmp_path / "calls.csv").write_bytes(text.encode(encoding))
    (tmp_path / "roster.csv").write_text("Name,Unit\nNovak,E14\n")
    assert found_in(tmp_path) == ([("Tác", 0, 7), ("Tác", 5, None)], [])


def test_a_row_that_lacks_its_talkgroup_stays_on_its_channel(tmp_path):
    write(tmp_path, "1.wav", "2.wav")
    (tmp_path / "calls.csv").write_text(f"File,Time,Channel,TG\n1.wav,{AT:.0f},Tac,31\n2.wav,{AT:.0f},Tac,\n")
    assert found_in(tmp_path) == ([("source-31", 0, None)] * 2, [])


@pytest.mark.parametrize(
    ("row", "told"),
    [
        ("1.wav,5/17/2031 14:30,Tac", "its time is taken from when the file was written"),
        ("1.wav,5/6/2031 14:30:10,Tac", "read month first"),
        ("2.wav,5/17/2031 14:30:10,Tac", "each file needs a row"),
    ],
)
def test_what_an_index_leaves_open_is_told(tmp_path, row, told):
    write(tmp_path, "1.wav")
    (tmp_path / "calls.csv").write_text(f"File,Start,Channel\n{row}\n")
    assert told in found_in(tmp_path)[1][0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a,b\n1.wav,2\n", "no row of headings"),
        ("File,Channel\n2.wav,Tac\n", r"lists none of the files, such as 1\."),
        ('File,Channel\n2.wav,"Tac\n1.wav,Tac\n', "not closed"),
    ],
)
def test_a_bad_index_is_refused(tmp_path, text, cause):
    write(tmp_path, "1.wav")
    (index := tmp_path / "list.txt").write_text(text)
    with pytest.raises(WatchdeskError, match=cause):
        found_in(tmp_path, index=index)


def test_a_watched_folder_takes_a_pattern_and_tells_once_of_names_that_it_misses(tmp_path, quick):
    stamp = time.strftime("%Y%m%d_%H%M%S")
    with delivering(f"folder://{tmp_path}?pattern={{channel}}-{{radio}}") as sink:
        write(tmp_path, "Tac 2-7001.wav", f"{stamp}_B_5115.wav", f"{stamp}_B_5116.wav")
        wait_until(lambda: len(sink.calls) == 3)
    assert {(call.talkgroup.system, call.pieces[0].radio_id) for call in sink.calls} == {("Tac 2", 7001), ("B", None)}
    assert len(sink.warnings) == 1 and "_{channel}_{radio}" in sink.warnings[0]


def test_a_watched_folder_refuses_a_pattern_that_fits_nothing_but_only_once(tmp_path):
    write(tmp_path, "odd.wav")
    source = source_for(f"folder://{tmp_path}?pattern={{unix}}")
    with pytest.raises(WatchdeskError, match="fits no file, such as odd"):
        source.open()
    source.open()


def test_a_watched_file_waits_for_its_row(tmp_path, quick, monkeypatch):
    monkeypatch.setattr(folder, "PATIENCE_S", 600)
    (index := tmp_path / "calls.csv").write_text("File,Time,Talkgroup\n")
    with delivering(tmp_path) as sink:
        write(tmp_path, "1.wav")
        after_many_listings(sink)
        index.write_text(f"File,Time,Talkgroup\n1.wav,{time.time():.0f},101\n")
        assert (wait_until(lambda: sink.calls)[0].talkgroup.id, sink.warnings) == (101, [])
