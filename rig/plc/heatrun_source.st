(* The PLC's side of a heatrun rig, in IEC 61131-3 Structured Text.

   UNTRIED ON HARDWARE. No PLC has run this, and no maker's compiler has compiled it. Review it as you would
   your own program, and prove it with "heatrun check --live" before any test. It is no safety function:
   wire the emergency stop and the over-temperature cut-outs into the contactor's circuit.

   Call one instance in every cycle, at least once in 10 ms for raise and lower, and once in 50 ms otherwise.
   Do not make the instance retentive. Set the PLC to drop its outputs when it stops.
   The page "What the PLC must do" of the manual gives the registers and the reasons. *)

FUNCTION_BLOCK HeatrunSource

VAR_INPUT
    (* Written by the PC. The numbers are the Modbus addresses of the proposed map. *)
    control : WORD;                 (* 0 *)
    heartbeat : UINT;               (* 1 *)
    setpoint : REAL;                (* 2-3: setpoint_a, or setpoint_percent for a voltage *)
    pulse_ms : DINT;                (* 2-3, for raise and lower *)
    left_heater : INT;              (* 4: 10000 is full power *)
    right_heater : INT;             (* 5 *)

    (* From the rig. A contact that is not wired reads FALSE, which keeps the current off. *)
    current_a : REAL;               (* measured true r.m.s.; also copy it to 12-13 *)
    stop_released : BOOL;           (* the emergency stop's normally closed contact *)
    source_healthy : BOOL;          (* FALSE on any alarm of the source, or a broken current transducer *)
    contactor_closed : BOOL;        (* its auxiliary contact *)
    at_zero : BOOL;                 (* raise and lower: the lower limit switch *)
    at_top : BOOL;                  (* raise and lower: the upper limit switch *)

    (* Settings. *)
    kind : INT := 0;                (* 0 setpoint, 1 raise and lower, 2 voltage: as in the rig file *)
    rated_a : REAL := 4000.0;       (* max_current_a of the rig file *)
    watchdog : TIME := T#45s;       (* watchdog_s of the rig file *)
    settling : TIME := T#10s;       (* the longest that the measured current takes to follow the source *)
END_VAR

VAR_OUTPUT
    (* Read by the PC. *)
    status : WORD;                  (* 10 *)
    heartbeat_echo : UINT;          (* 11 *)
    test_value : REAL;              (* 14-15 *)

    (* To the rig. *)
    contactor : BOOL;               (* it feeds the source and both heaters *)
    demand : REAL;                  (* amperes, or per cent for a voltage *)
    motor_raise : BOOL;
    motor_lower : BOOL;
    left_relay : BOOL;
    right_relay : BOOL;
END_VAR

VAR
    tripped : BOOL := TRUE;         (* so nothing comes on after a power cut *)
    faulted : BOOL;
    stopped : BOOL;
    enable : BOOL;
    beat : BOOL;
    has_motor : BOOL;
    raising : BOOL;
    lowering : BOOL;
    pulse_length : TIME;
    newer_demand : REAL;
    older_demand : REAL;
    expected_a : REAL;
    quiet : TON;
    pulse : TON;
    window : TON;
    at_rest : TON;
    over_rating : TON;
    over_expected : TON;
    heater_cycle : TON;
END_VAR

has_motor := kind = 1;
enable := (control AND WORD#16#0001) <> WORD#16#0000;
beat := heartbeat <> heartbeat_echo;
heartbeat_echo := heartbeat;
test_value := 90.1;

(* The latches. A cause that is still there sets its latch again in the same cycle. *)
IF ((control AND WORD#16#0002) <> WORD#16#0000) AND (NOT enable) THEN
    tripped := FALSE;
    faulted := FALSE;
END_IF;
quiet(IN := NOT beat, PT := watchdog);
IF enable AND quiet.Q THEN
    tripped := TRUE;
END_IF;
stopped := (NOT stop_released) OR (stopped AND enable);

(* The most current that the commands explain. *)
window(IN := NOT window.Q, PT := settling);
IF window.Q THEN
    older_demand := newer_demand;
    newer_demand := 0.0;
END_IF;
newer_demand := MAX(newer_demand, demand);
at_rest(IN := NOT motor_raise, PT := settling);
IF kind = 0 THEN
    expected_a := MAX(older_demand, newer_demand);
ELSIF NOT has_motor THEN
    expected_a := rated_a;
ELSIF (current_a < expected_a) OR (NOT at_rest.Q) THEN
    expected_a := current_a;
END_IF;

(* These comparisons are written so that a reading which is not a number trips too. *)
over_rating(IN := NOT (current_a <= 1.1 * rated_a), PT := T#200ms);
over_expected(IN := NOT (current_a <= 1.2 * expected_a + 100.0), PT := T#1s);
IF over_rating.Q OR over_expected.Q OR (NOT source_healthy) THEN
    faulted := TRUE;
END_IF;

contactor := enable AND (NOT (tripped OR faulted OR stopped)) AND (contactor OR at_zero OR (NOT has_motor));

IF (NOT contactor) OR has_motor OR (NOT (setpoint > 0.0)) THEN
    demand := 0.0;
ELSIF kind = 2 THEN
    demand := MIN(setpoint, 100.0);
ELSE
    demand := MIN(setpoint, rated_a);
END_IF;

(* Each heartbeat starts one pulse, in place of any that still runs. *)
IF beat THEN
    raising := (control AND WORD#16#000C) = WORD#16#0004;
    lowering := (control AND WORD#16#000C) = WORD#16#0008;
    pulse_length := T#1ms * LIMIT(0, pulse_ms, 10000);
END_IF;
pulse(IN := NOT beat, PT := pulse_length);
IF pulse.Q OR (NOT contactor) THEN
    raising := FALSE;
    lowering := FALSE;
END_IF;
(* The direction can change from one cycle to the next, so interlock the motor's two relays in the wiring. *)
motor_raise := has_motor AND raising AND (NOT beat) AND (NOT at_top);
motor_lower := has_motor AND ((lowering AND (NOT beat)) OR (NOT contactor)) AND (NOT at_zero);

(* Each heater is on for its share of every 2 s. *)
heater_cycle(IN := NOT heater_cycle.Q, PT := T#2s);
left_relay := contactor AND (heater_cycle.ET < T#1ms * (left_heater / 5));
right_relay := contactor AND (heater_cycle.ET < T#1ms * (right_heater / 5));

status := WORD#16#0000;
IF contactor_closed THEN
    status := status OR WORD#16#0001;
END_IF;
IF stopped THEN
    status := status OR WORD#16#0002;
END_IF;
IF tripped THEN
    status := status OR WORD#16#0004;
END_IF;
IF faulted THEN
    status := status OR WORD#16#0008;
END_IF;
IF has_motor AND (NOT contactor) AND (NOT at_zero) THEN
    status := status OR WORD#16#0010;
END_IF;

END_FUNCTION_BLOCK
