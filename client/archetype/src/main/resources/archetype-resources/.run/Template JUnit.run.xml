<component name="ProjectRunConfigurationManager">
  <configuration default="true" type="JUnit" factoryName="JUnit">
    <option name="TEST_OBJECT" value="class" />
    <option name="VM_PARAMETERS" value="-ea &quot;-javaagent:$PROJECT_DIR$/target/holdfast-enhancer.jar&quot;" />
    <method v="2">
      <option name="Maven.BeforeRunTask" enabled="true" file="$PROJECT_DIR$/pom.xml" goal="initialize" />
      <option name="Make" enabled="true" />
    </method>
  </configuration>
</component>
