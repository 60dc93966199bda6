<poc-settings xmlns="urn:oma:params:xml:ns:poc:poc-settings" xmlns:flat="urn:3gpp:ns:mcpttSettings:1.0"
              xmlns:mcs="urn:3gpp:mcsSettings:1.0" later="1">
  <entity id="a" later="2">
    <isb-settings later="3"><incoming-session-barring active="true" later="4"/></isb-settings>
    <am-settings><answer-mode>manual</answer-mode></am-settings>
    <ipab-settings><incoming-personal-alert-barring active="false"/></ipab-settings>
    <sss-settings/>
    <mcs:selected-user-profile-index later="5">
      <mcs:user-profile-index later="6">1</mcs:user-profile-index>
    </mcs:selected-user-profile-index>
    <mcs:multiplex-support>true</mcs:multiplex-support>
  </entity>
  <entity id="b">
    <flat:selected-user-profile-index>2</flat:selected-user-profile-index>
  </entity>
</poc-settings>
