<PAMDataset>
  <PAMRasterBand band="1">
    <Description>Basement depth</Description>
    <Metadata>
      <MDI key="STATISTICS_MAXIMUM">2207.0747070312</MDI>
      <MDI key="STATISTICS_MEAN">600.45948767662</MDI>
      <MDI key="STATISTICS_MINIMUM">241.77110290527</MDI>
      <MDI key="STATISTICS_STDDEV">475.36956676824</MDI>
      <MDI key="STATISTICS_VALID_PERCENT">100</MDI>
    </Metadata>
  </PAMRasterBand>
</PAMDataset>
