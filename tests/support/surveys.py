"""Synthetic survey downloads."""

import zipfile

KEY = "Survey,Quarter,Country,Ship,Gear,StNo,HaulNo,Year"
HH = f"RecordType,{KEY},Month,Day,HaulDur,ShootLat,ShootLong,StatRec,HaulVal,DataType"
_CODED = f"RecordType,{KEY},SpecCodeType,SpecCode"
HL = f"{_CODED},SpecVal,SubFactor,LngtCode,LngtClass,HLNoAtLngt,ValidAphiaID"
CA = f"{_CODED},LngtCode,LngtClass,Maturity,AgeRings,CANoAtLngt,ValidAphiaID"
NEW_NAMES = {
    "RecordType": "RecordHeader",
    "Ship": "Platform",
    "StNo": "StationName",
    "HaulNo,": "HaulNumber,",
    "HaulDur": "HaulDuration",
    "ShootLat": "ShootLatitude",
    "ShootLong": "ShootLongitude",
    "StatRec": "StatisticalRectangle",
    "HaulVal": "HaulValidity",
    "SpecVal": "SpeciesValidity",
    "SubFactor": "SubsamplingFactor",
    "LngtCode": "LengthCode",
    "LngtClass": "LengthClass",
    "HLNoAtLngt": "NumberAtLength",
    "CANoAtLngt": "NumberAtLength",
    "AgeRings": "IndividualAge",
}
COD = 126436


def _key(haul, year=2010):
    return f"SYN,3,XX,SHIP,GOV,-9,{haul},{year}"


def haul(number, minutes=30, data_type="R", validity="V", lat=56.2, lon=-1.5, year=2010):
    """In 41E8, on 15 August, unless it is moved."""
    rectangle = "41E8" if (lat, lon) == (56.2, -1.5) else "-9"
    return f"HH,{_key(number, year)},8,15,{minutes},{lat},{lon},{rectangle},{validity},{data_type}"


def length(number, size, count, code="1", factor=1, validity=1, aphia=COD, year=2010):
    return f"HL,{_key(number, year)},W,{aphia},{validity},{factor},{code},{size},{count},{aphia}"


def record(size_cm, age, count, maturity=1):
    return f"CA,{_key(1)},W,{COD},1,{size_cm},{maturity},{age},{count},{COD}"


def exchange_text(hauls, lengths, records=()):
    return "\n".join([HH, *hauls, HL, *lengths, CA, *records]) + "\n"


def zipped(path, **texts):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("Disclaimer_Exchange Data.txt", "Terms of use.")
        for name, text in texts.items():
            archive.writestr(f"{name}.csv", text)
    return path
