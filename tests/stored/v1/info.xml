<mcpttinfo xmlns="urn:3gpp:ns:mcpttInfo:1.0" xmlns:x="urn:x">
  <mcptt-Params>
    <mcptt-access-token type="Normal"><mcpttString>made-up</mcpttString></mcptt-access-token>
    <session-type>prearranged</session-type>
    <mcptt-request-uri><mcpttURI>sip:alice@example.org</mcpttURI></mcptt-request-uri>
    <mcptt-calling-user-id type="Encrypted"><EncryptedData xmlns="http://www.w3.org/2001/04/xmlenc#"/></mcptt-calling-user-id>
    <mcptt-client-id type="Normal"><mcpttString>urn:uuid:6f1d0c52-8a47-4b1e-9c3d-2e5a7b90f418</mcpttString></mcptt-client-id>
    <anyExt>
      <request-type>functional-alias-status-determination</request-type>
      <multiple-devices-ind type="Normal"><mcpttBoolean>true</mcpttBoolean></multiple-devices-ind>
      <x:cell>12</x:cell>
    </anyExt>
  </mcptt-Params>
  <x:note/>
</mcpttinfo>
