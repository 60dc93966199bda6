PUBLISH sip:ptt@example.org SIP/2.0
Call-ID: c1
CSeq: 1 PUBLISH
Event: poc-settings
Expires: 4294967295
Content-Type: multipart/mixed;boundary=b1

--b1
Content-Type: application/vnd.3gpp.mcptt-info+xml

<mcpttinfo xmlns="urn:3gpp:ns:mcpttInfo:1.0"><mcptt-Params><mcptt-access-token type="Normal"><mcpttString>made-up-token-7391</mcpttString></mcptt-access-token><mcptt-client-id type="Normal"><mcpttString>urn:uuid:5b1e7c20-3d44-4a9f-8c61-0e2f7a9d4b35</mcpttString></mcptt-client-id></mcptt-Params></mcpttinfo>
--b1
Content-Type: application/poc-settings+xml

<poc-settings xmlns="urn:oma:params:xml:ns:poc:poc-settings" xmlns:s="urn:3gpp:mcsSettings:1.0"><entity id="urn:uuid:5b1e7c20-3d44-4a9f-8c61-0e2f7a9d4b35"><am-settings><answer-mode>manual</answer-mode></am-settings><s:selected-user-profile-index><s:user-profile-index>3</s:user-profile-index></s:selected-user-profile-index></entity></poc-settings>
--b1--
