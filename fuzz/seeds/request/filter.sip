SUBSCRIBE sip:ptt@example.org SIP/2.0
Call-ID: c1
CSeq: 1 SUBSCRIBE
Event: presence
Expires: 4294967295
Content-Type: multipart/mixed;boundary=b1

--b1
Content-Type: application/vnd.3gpp.mcptt-info+xml

<mcpttinfo xmlns="urn:3gpp:ns:mcpttInfo:1.0"><mcptt-Params><mcptt-request-uri type="Normal"><mcpttURI>sip:yard@example.org</mcpttURI></mcptt-request-uri><mcptt-calling-user-id type="Normal"><mcpttURI>sip:kim@example.org</mcpttURI></mcptt-calling-user-id></mcptt-Params></mcpttinfo>
--b1
Content-Type: application/simple-filter+xml

<filter-set xmlns="urn:ietf:params:xml:ns:simple-filter"><ns-bindings><ns-binding prefix="pidf" urn="urn:ietf:params:xml:ns:pidf"/><ns-binding prefix="mcpttPI10" urn="urn:3gpp:ns:mcpttPresInfo:1.0"/></ns-bindings><filter id="1"><what><include>//pidf:presence/pidf:tuple[@id="sip:kim@example.org"]</include></what></filter></filter-set>
--b1--
