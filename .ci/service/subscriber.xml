<?xml version="1.0"?>
<!-- For SIPp: subscribes to [package], writes each notification to its log, and ends with the subscription. -->
<scenario name="subscriber">
  <send retrans="500"><![CDATA[
    SUBSCRIBE sip:lvf@[remote_ip]:[remote_port] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    From: <sip:esrp@state.example>;tag=[pid]
    To: <sip:lvf@county.example>
    Call-ID: [call_id]
    CSeq: 1 SUBSCRIBE
    Contact: <sip:esrp@[local_ip]:[local_port];transport=[transport]>
    Max-Forwards: 70
    Event: emergency-[package]
    Accept: Application/EmergencyCallData.[package]+json
    Expires: 600
    Content-Length: 0
  ]]></send>
  <recv response="603" optional="true" next="declined"/>
  <recv response="200"/>
  <label id="waiting"/>
  <!-- No other step may stand between a reply and this one: SIPp fails a call whose next NOTIFY comes during it. -->
  <recv request="NOTIFY" next="last" test="is_over">
    <action>
      <ereg regexp=".*" search_in="body" assign_to="body"/>
      <ereg regexp="terminated" search_in="hdr" header="Subscription-State:" assign_to="is_over"/>
      <log message="[$body]"/>
    </action>
  </recv>
  <send next="waiting"><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:]
    [last_Call-ID:]
    [last_CSeq:]
    Content-Length: 0
  ]]></send>
  <label id="declined"/>
  <nop next="end"><action><log message="declined"/></action></nop>
  <label id="last"/>
  <send><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:]
    [last_Call-ID:]
    [last_CSeq:]
    Content-Length: 0
  ]]></send>
  <label id="end"/>
</scenario>
