<?xml version="1.0" encoding="UTF-8"?>
<!-- This finds what "annotated" would, but GlassFish skips that mode with implicitCdiEnabled=false. -->
<beans xmlns="https://jakarta.ee/xml/ns/jakartaee" version="4.0" bean-discovery-mode="all"
       xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
       xsi:schemaLocation="https://jakarta.ee/xml/ns/jakartaee https://jakarta.ee/xml/ns/jakartaee/beans_4_0.xsd">
  <!-- These name types that a container may lack. -->
  <scan>
    <exclude name="dev.holdfast.internal.cdi.StoredValuesProvider"/>
    <exclude name="dev.holdfast.internal.cdi.transaction.*"/>
  </scan>
  <trim/>
</beans>
