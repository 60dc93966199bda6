<presence xmlns="urn:ietf:params:xml:ns:pidf" xmlns:pi="urn:3gpp:ns:mcdataPresInfo:1.0"
          xmlns:fa="urn:3gpp:ns:mcdataPresInfoFA:1.0" xmlns:x="urn:example:x" entity="sip:a@example.org" x:rank="2">
  <tuple id="t1" later="1">
    <status>
      <basic>open</basic>
      <pi:affiliation group="sip:g@example.org" client="c" status="deaffiliating" expires="2031-03-04T05:06:07.5Z"/>
      <pi:affiliation status="suspended" expires="soon"/>
      <pi:functionalAlias functionalAliasID="sip:f@example.org" expires="12031-03-04T05:06:07Z" x:a=""/>
      <fa:functionalAlias functionalAliasID="sip:f@example.org" user="u" status="activated" expires="2031-03-04T05:06:07Z" x:a=""/>
      <fa:take-over x:a="">true</fa:take-over>
      <x:cell band="68">12<x:b/></x:cell>
    </status>
    <contact priority="0.8" x:a="">tel:+1</contact>
    <note xml:lang="fr" x:a="">Au feu</note>
    <timestamp>2031-03-04T05:06:07Z</timestamp>stray</tuple>
  <note>n</note>
  <pi:p-id>pub-1</pi:p-id>
  <pi:groupStatus ModifiedBy="sip:a@example.org" x:a="">in-peril</pi:groupStatus>
  <pi:additionalData groupBroadcastAlias="b" groupRegroupAlias="r" groupCallOngoing="false" x:a=""/>
  <fa:p-id-fa>pub-2</fa:p-id-fa>
</presence>
