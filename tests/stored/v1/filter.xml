<filter-set xmlns="urn:ietf:params:xml:ns:simple-filter">
  <ns-bindings><ns-binding prefix="pidf" urn="urn:ietf:params:xml:ns:pidf"/></ns-bindings>
  <filter id="1">
    <what>
      <include>//pidf:presence/pidf:tuple[@id="sip:alice@example.org"]</include>
      <include>//pidf:presence/pidf:additionalData/@pidf:groupCallOngoing</include>
      <exclude>//pidf:note</exclude>
    </what>
  </filter>
</filter-set>
