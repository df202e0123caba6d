"""What operators and their software call each column of a log.

The exported spellings include those of Greenbyte's status logs (Kelmarsh, Penmanshiel), Vestas'
event logs, Siemens' alarm logs (Hill of Towie), EDP's logs and failure lists, and wtphm's events.
"""

from windkeep.operations.reading.headings import FARM, TURBINE, Spellings, Vocabulary

_SHARED: Vocabulary = {
    "event": Spellings("event id, event no, event nr, event number, work order"),
    "start": Spellings(
        "start time, start date, start date time, started, begin, from",
        "timestamp start, start timestamp, time start, date start, date time start, start utc, "
        "start time utc, started at, event start, alarm start, stop start, downtime start, "
        "outage start, fault start, failure start, time from, date from, from time, from date, "
        "time on, on time, alarm on, time detected, detected, raised, time raised, activated, "
        "activation time, time active, time occurred, occurred at, malfunction start, startzeit, "
        "date time ini, failure date, failure time, date of failure, failed, failed at, "
        "fault date, fault time, event time, event date, alarm time, occurred, stopped, "
        "stopped at, stop time, beginn, von, gekommen, debut, inicio, timestamp, timestamp utc, "
        "date time, date and time, time utc, date, time, zeitstempel, datum, fecha",
    ),
    "end": Spellings(
        "end time, end date, end date time, ended, finish, finished, to",
        "timestamp end, end timestamp, time end, date end, date time end, end utc, end time utc, "
        "ended at, event end, alarm end, stop end, downtime end, outage end, fault end, "
        "failure end, time to, date to, to time, to date, time off, off time, alarm off, "
        "time reset, reset time, reset run, cleared, time cleared, cleared at, clear time, "
        "deactivated, deactivation time, time inactive, recovery time, malfunction end, endzeit, "
        "resolved, resolved at, restart, restart time, restarted, back in service, "
        "return to service, repaired, repair date, until, stop time, ende, bis, gegangen, fin",
    ),
    "downtime_hours": Spellings("event downtime, action downtime", "outage, ausfallzeit"),
}
_CODE = Spellings(
    "",
    "alarm code, fault code, error code, status code, event code, code, alarm id, alarm no, "
    "alarm number, full status, fehlercode, statuscode",
)
_MESSAGE = Spellings(
    "",
    "message, alarm message, alarm text, alarm name, alarm description, alarm desc, status text, "
    "event description, fault description, failure description, failure mode, description, "
    "alarm, fault, failure, meldung, beschreibung, remark, remarks",
)
_TYPE = Spellings(
    "event type, type of event, type code, maintenance type",
    "iec category, stop category, stop cat, stop type, downtime category, outage type, "
    "order type, work type, failure type, event category, alarm type, alarm category, "
    "category, kind, typ, art, kategorie",
)
_SYSTEM = Spellings(
    "main system, main system id, system id, subsystem, assembly",
    "alarm system, subassembly, component group, failed component, baugruppe, komponente",
)
_STOPPING = Spellings(
    "",
    "stopping, stops turbine, turbine stopped, is stop, is stopping, causes stop, caused stop, "
    "stop flag, stop, stops, shutdown, causes shutdown, fault msg",
)

EVENT_COLUMNS: Vocabulary = {
    **_SHARED,
    "duration_hours": Spellings("", "event duration, alarm duration, stop duration, dauer"),
    "turbine": TURBINE,
    "farm": FARM,
    "type": _TYPE,
    "status": Spellings(
        "",
        "status, severity, level, alarm level, alarm severity, alarm class, alarm type, "
        "message type, log type, priority, state, turbine state, turbine status, operating state",
    ),
    "stopping": _STOPPING,
    "transition": Spellings("", "transition, on off, alarm state, alarm status, state, status"),
    "code": _CODE,
    "message": _MESSAGE,
    "system": _SYSTEM,
    "category": Spellings("", "service contract category, alarm group, category"),
    "component": Spellings("component id", "alarm subsystem, subcomponent"),
    "class": Spellings("fault class, fault type class, ftc, severity"),
    "work": Spellings("work carried out, work done"),
    "in_stock": Spellings("part in stock, spare in stock"),
    "spare_hours": Spellings("logistic time, logistics time, spare part time, lead time"),
    "parts_cost": Spellings("part cost, material cost, materials cost"),
    "source": Spellings(),
}
ACTION_COLUMNS: Vocabulary = {
    **_SHARED,
    "action": Spellings("action id, action no, action nr, action number"),
    "action_type": Spellings("type, type of action, phase"),
    "crew_size": Spellings("crew, technicians"),
    "vessel": Spellings("crew vessel"),
    "travel_hours": Spellings("travel time, travel out, outward travel, outward travel time"),
    "return_hours": Spellings("return time, travel back, return travel, return travel time"),
    "mobilisation_hours": Spellings("mobilisation time, mobilization, mobilization time"),
    "other_vessel": Spellings("crane vessel, supply vessel"),
    "other_mobilisation_hours": Spellings(
        "other mobilisation time, other vessel mobilisation time"
    ),
}
CODE_COLUMNS: Vocabulary = {
    "code": _CODE,
    "message": _MESSAGE,
    "type": _TYPE,
    "stopping": _STOPPING,
    "system": _SYSTEM,
}
